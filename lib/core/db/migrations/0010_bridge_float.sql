CREATE TABLE "float_payouts" (
	"id" text PRIMARY KEY NOT NULL,
	"key" text NOT NULL,
	"kind" text NOT NULL,
	"sale_id" text,
	"network" text NOT NULL,
	"asset" text NOT NULL,
	"payer" text NOT NULL,
	"pay_to" text NOT NULL,
	"amount" numeric(78, 0) NOT NULL,
	"sponsor" text NOT NULL,
	"status" text NOT NULL,
	"hold_id" text NOT NULL,
	"problem" text,
	"nonce" text,
	"valid_before" numeric(78, 0),
	"checked_block" bigint,
	"payload" jsonb,
	"transaction" text,
	"block" bigint,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "float_payouts_sale_id_unique" UNIQUE("sale_id"),
	CONSTRAINT "float_payouts_order" UNIQUE("key","kind")
);
--> statement-breakpoint
CREATE TABLE "float_wallets" (
	"family" text PRIMARY KEY NOT NULL,
	"address" text NOT NULL,
	"sealed_secret" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
ALTER TABLE "bridge_orders" ADD COLUMN "by_float" boolean DEFAULT false NOT NULL;--> statement-breakpoint
CREATE INDEX "float_payouts_open" ON "float_payouts" USING btree ("network") WHERE "float_payouts"."status" in ('reserved', 'signed');--> statement-breakpoint
CREATE INDEX "float_payouts_nonce" ON "float_payouts" USING btree ("nonce");--> statement-breakpoint
CREATE INDEX "float_payouts_block" ON "float_payouts" USING btree ("network","block");