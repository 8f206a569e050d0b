CREATE TABLE "shielded_associations" (
	"pool" text NOT NULL,
	"index" integer NOT NULL,
	"root" numeric(78, 0) NOT NULL,
	"size" integer NOT NULL,
	"excluded" integer[] NOT NULL,
	"included" integer[] NOT NULL,
	"block" bigint NOT NULL,
	"block_hash" text NOT NULL,
	CONSTRAINT "shielded_associations_pool_index_pk" PRIMARY KEY("pool","index")
);
--> statement-breakpoint
CREATE TABLE "shielded_decisions" (
	"pool" text NOT NULL,
	"index" integer NOT NULL,
	"precommitment" numeric(78, 0) NOT NULL,
	"depositor" text NOT NULL,
	"value" numeric(78, 0) NOT NULL,
	"approved" boolean NOT NULL,
	CONSTRAINT "shielded_decisions_pool_index_pk" PRIMARY KEY("pool","index")
);
--> statement-breakpoint
CREATE TABLE "shielded_deposits" (
	"pool" text NOT NULL,
	"index" integer NOT NULL,
	"leaf_index" integer NOT NULL,
	"depositor" text NOT NULL,
	"label" numeric(78, 0) NOT NULL,
	"value" numeric(78, 0) NOT NULL,
	"precommitment" numeric(78, 0) NOT NULL,
	"quote_id" text,
	"excluded" boolean DEFAULT false NOT NULL,
	"block" bigint NOT NULL,
	"transaction" text NOT NULL,
	CONSTRAINT "shielded_deposits_pool_index_pk" PRIMARY KEY("pool","index")
);
--> statement-breakpoint
CREATE TABLE "shielded_exits" (
	"pool" text NOT NULL,
	"index" integer NOT NULL,
	"nullifier" numeric(78, 0) NOT NULL,
	"label" numeric(78, 0) NOT NULL,
	"to" text NOT NULL,
	"value" numeric(78, 0) NOT NULL,
	"block" bigint NOT NULL,
	"block_hash" text NOT NULL,
	"transaction" text NOT NULL,
	CONSTRAINT "shielded_exits_pool_index_pk" PRIMARY KEY("pool","index")
);
--> statement-breakpoint
CREATE TABLE "shielded_links" (
	"id" text PRIMARY KEY NOT NULL,
	"pool" text NOT NULL,
	"network" text NOT NULL,
	"asset" text NOT NULL,
	"account" text,
	"key_id" text,
	"made_by" text,
	"depositor" text NOT NULL,
	"value" numeric(78, 0) NOT NULL,
	"precommitment" numeric(78, 0) NOT NULL,
	"nonce" text NOT NULL,
	"valid_after" numeric(78, 0) NOT NULL,
	"valid_before" numeric(78, 0) NOT NULL,
	"signature" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "shielded_links_note" UNIQUE("pool","precommitment","depositor")
);
--> statement-breakpoint
CREATE TABLE "shielded_nodes" (
	"tree" text NOT NULL,
	"level" smallint NOT NULL,
	"position" integer NOT NULL,
	"hash" "bytea" NOT NULL,
	CONSTRAINT "shielded_nodes_tree_level_position_pk" PRIMARY KEY("tree","level","position")
);
--> statement-breakpoint
CREATE TABLE "shielded_notes" (
	"pool" text NOT NULL,
	"index" integer NOT NULL,
	"commitment" numeric(78, 0) NOT NULL,
	"root" numeric(78, 0) NOT NULL,
	"nullifier" numeric(78, 0),
	"amount" numeric(78, 0),
	"context" numeric(78, 0),
	"block" bigint NOT NULL,
	"block_hash" text NOT NULL,
	"transaction" text NOT NULL,
	CONSTRAINT "shielded_notes_pool_index_pk" PRIMARY KEY("pool","index")
);
--> statement-breakpoint
CREATE TABLE "shielded_payouts" (
	"pool" text NOT NULL,
	"block" bigint NOT NULL,
	"log_index" integer NOT NULL,
	"stealth" text NOT NULL,
	"amount" numeric(78, 0) NOT NULL,
	"fee" numeric(78, 0) NOT NULL,
	"transaction" text NOT NULL,
	CONSTRAINT "shielded_payouts_pool_block_log_index_pk" PRIMARY KEY("pool","block","log_index")
);
--> statement-breakpoint
CREATE TABLE "shielded_pools" (
	"id" text PRIMARY KEY NOT NULL,
	"block" bigint DEFAULT -1 NOT NULL,
	"policy" text DEFAULT 'automatic' NOT NULL
);
--> statement-breakpoint
CREATE TABLE "shielded_requests" (
	"id" text PRIMARY KEY NOT NULL,
	"quote_id" text NOT NULL,
	"pool" text NOT NULL,
	"account" text NOT NULL,
	"made_by" text,
	"precommitment" numeric(78, 0) NOT NULL,
	"amount" numeric(78, 0) NOT NULL,
	"expires_at" bigint NOT NULL,
	"memo" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "shielded_requests_note" UNIQUE("pool","account","precommitment")
);
--> statement-breakpoint
CREATE INDEX "shielded_deposits_leaf" ON "shielded_deposits" USING btree ("pool","leaf_index");--> statement-breakpoint
CREATE INDEX "shielded_deposits_precommitment" ON "shielded_deposits" USING btree ("pool","precommitment");--> statement-breakpoint
CREATE INDEX "shielded_deposits_label" ON "shielded_deposits" USING btree ("pool","label");--> statement-breakpoint
CREATE INDEX "shielded_deposits_quote" ON "shielded_deposits" USING btree ("quote_id");--> statement-breakpoint
CREATE INDEX "shielded_exits_nullifier" ON "shielded_exits" USING btree ("pool","nullifier");--> statement-breakpoint
CREATE INDEX "shielded_exits_label" ON "shielded_exits" USING btree ("pool","label");--> statement-breakpoint
CREATE INDEX "shielded_exits_to" ON "shielded_exits" USING btree ("pool","to");--> statement-breakpoint
CREATE INDEX "shielded_links_account" ON "shielded_links" USING btree ("account","id");--> statement-breakpoint
CREATE INDEX "shielded_links_live" ON "shielded_links" USING btree ("pool","valid_before");--> statement-breakpoint
CREATE INDEX "shielded_notes_nullifier" ON "shielded_notes" USING btree ("pool","nullifier");--> statement-breakpoint
CREATE INDEX "shielded_notes_block" ON "shielded_notes" USING btree ("pool","block");--> statement-breakpoint
CREATE INDEX "shielded_payouts_stealth" ON "shielded_payouts" USING btree ("pool","stealth");--> statement-breakpoint
CREATE INDEX "shielded_requests_quote" ON "shielded_requests" USING btree ("quote_id");--> statement-breakpoint
CREATE INDEX "shielded_requests_account" ON "shielded_requests" USING btree ("account","id");