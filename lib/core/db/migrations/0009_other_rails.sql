CREATE TABLE "followed_authorizations" (
	"network" text NOT NULL,
	"asset" text NOT NULL,
	"payer" text NOT NULL,
	"nonce" text NOT NULL,
	"detail" jsonb NOT NULL,
	"from_block" bigint NOT NULL,
	"open" boolean DEFAULT true NOT NULL,
	CONSTRAINT "followed_authorizations_nonce_payer_asset_network_pk" PRIMARY KEY("nonce","payer","asset","network")
);
--> statement-breakpoint
CREATE TABLE "rail_submissions" (
	"id" text PRIMARY KEY NOT NULL,
	"network" text NOT NULL,
	"sponsor" text,
	"max_fee" bigint NOT NULL,
	"request" jsonb NOT NULL,
	"status" text NOT NULL,
	"transaction" text,
	"reason" text,
	"failed_block" bigint,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
ALTER TABLE "apis" ADD COLUMN "merchant_wallets" jsonb DEFAULT '{}'::jsonb NOT NULL;--> statement-breakpoint
CREATE INDEX "followed_authorizations_open" ON "followed_authorizations" USING btree ("network") WHERE "followed_authorizations"."open";--> statement-breakpoint
CREATE INDEX "rail_submissions_unended" ON "rail_submissions" USING btree ("network","id") WHERE "rail_submissions"."status" in ('queued', 'sent');