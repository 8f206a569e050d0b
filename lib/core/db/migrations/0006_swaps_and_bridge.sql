CREATE TABLE "relayer_errands" (
	"id" text PRIMARY KEY NOT NULL,
	"tries" integer NOT NULL,
	"failures" integer NOT NULL,
	"call_id" text,
	"tried_at" timestamp with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "bridge_orders" (
	"id" text PRIMARY KEY NOT NULL,
	"key" text NOT NULL,
	"network" text NOT NULL,
	"asset" text NOT NULL,
	"payer" text NOT NULL,
	"nonce" text NOT NULL,
	"sale_id" text,
	"transfer_id" text,
	"amount" numeric(78, 0),
	"fee" numeric(78, 0),
	"fee_usd" numeric(78, 0),
	"url" text,
	"service_key_id" text,
	"deposited" numeric(78, 0),
	"deposit_block" bigint,
	"deposit_transaction" text,
	"deposited_at" timestamp with time zone,
	"request_id" text,
	"forward_block" bigint,
	"return_block" bigint,
	"return_transaction" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "bridge_orders_key_unique" UNIQUE("key"),
	CONSTRAINT "bridge_orders_sale_id_unique" UNIQUE("sale_id")
);
--> statement-breakpoint
CREATE TABLE "payment_bindings" (
	"id" text PRIMARY KEY NOT NULL,
	"terms" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "proposals" (
	"id" text PRIMARY KEY NOT NULL,
	"network" text NOT NULL,
	"message" text NOT NULL,
	"status" text NOT NULL,
	"call_id" text,
	"transaction" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "solver_offers" (
	"solver" text NOT NULL,
	"network" text NOT NULL,
	"token" text NOT NULL,
	"inventory" numeric(78, 0) NOT NULL,
	"usd_price" numeric(78, 0) NOT NULL,
	"earlier_prices" jsonb NOT NULL,
	"fee_bps" integer NOT NULL,
	"min_fee_usd" numeric(78, 0) NOT NULL,
	"updated_at" timestamp with time zone NOT NULL,
	CONSTRAINT "solver_offers_solver_network_token_pk" PRIMARY KEY("solver","network","token")
);
--> statement-breakpoint
CREATE TABLE "swap_steps" (
	"id" bigserial PRIMARY KEY NOT NULL,
	"request_id" text NOT NULL,
	"network" text NOT NULL,
	"kind" text NOT NULL,
	"value" numeric(78, 0),
	"solver" text,
	"block" bigint NOT NULL,
	"transaction" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "swaps" (
	"id" text PRIMARY KEY NOT NULL,
	"request_id" text NOT NULL,
	"network" text NOT NULL,
	"to_network" text NOT NULL,
	"sender" text NOT NULL,
	"recipient" text NOT NULL,
	"token_in" text NOT NULL,
	"token_out" text NOT NULL,
	"amount_in" numeric(78, 0) NOT NULL,
	"amount_out" numeric(78, 0) NOT NULL,
	"verification_fee" numeric(78, 0) NOT NULL,
	"nonce" numeric(78, 0) NOT NULL,
	"hooked" boolean NOT NULL,
	"solver_fee" numeric(78, 0) NOT NULL,
	"state" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "swaps_request_id_unique" UNIQUE("request_id")
);
--> statement-breakpoint
ALTER TABLE "relayer_calls" ADD COLUMN "sender" text;--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "usd" numeric(78, 0);--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "via" text;--> statement-breakpoint
ALTER TABLE "metered_calls" ADD COLUMN "swap_id" text;--> statement-breakpoint
ALTER TABLE "metered_spends" ADD COLUMN "fee_usd" numeric(78, 0);--> statement-breakpoint
ALTER TABLE "metered_spends" ADD COLUMN "refund_transaction" text;--> statement-breakpoint
ALTER TABLE "apis" ADD COLUMN "token" text;--> statement-breakpoint
CREATE INDEX "bridge_orders_in_hand" ON "bridge_orders" USING btree ("network") WHERE "bridge_orders"."deposited" is not null and "bridge_orders"."request_id" is null and "bridge_orders"."return_block" is null;--> statement-breakpoint
CREATE UNIQUE INDEX "proposals_pending" ON "proposals" USING btree ("network") WHERE "proposals"."status" = 'pending';--> statement-breakpoint
CREATE INDEX "swap_steps_request" ON "swap_steps" USING btree ("request_id");--> statement-breakpoint
CREATE INDEX "swap_steps_block" ON "swap_steps" USING btree ("network","block");--> statement-breakpoint
CREATE INDEX "swaps_unended" ON "swaps" USING btree ("id") WHERE "swaps"."state" in ('requested', 'cancelling');--> statement-breakpoint
CREATE INDEX "swaps_sender" ON "swaps" USING btree ("sender","id");--> statement-breakpoint
CREATE INDEX "swaps_recipient" ON "swaps" USING btree ("recipient","id");--> statement-breakpoint
-- A bridged sale can be settled before its seller is known, so the seller's arrival counts too.
CREATE OR REPLACE FUNCTION count_earned() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM add_figures(NEW.seller, NEW.created_at,
    coalesce(NEW.usd, to_usd(NEW.amount, NEW.decimals)) * CASE NEW.status WHEN 'settled' THEN 1 ELSE -1 END, 0, NULL);
  RETURN NULL;
END $$;
--> statement-breakpoint
DROP TRIGGER count_earned ON payments;
--> statement-breakpoint
CREATE TRIGGER count_earned AFTER UPDATE OF status, seller ON payments FOR EACH ROW
WHEN (NEW.seller IS NOT NULL AND (OLD.status = 'settled' AND OLD.seller IS NOT NULL) <> (NEW.status = 'settled'))
EXECUTE FUNCTION count_earned();
--> statement-breakpoint
-- Of a swap, only the fee is spent. The rest comes back to the wallet and leaves as a payment.
CREATE OR REPLACE FUNCTION count_spent() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM add_figures(account, NEW.created_at, 0,
    CASE NEW.kind WHEN 'swap' THEN NEW.fee_usd ELSE to_usd(NEW.amount, NEW.decimals) END
      * CASE NEW.status WHEN 'spent' THEN 1 ELSE -1 END, NULL)
  FROM metered_keys WHERE id = NEW.key_id;
  RETURN NULL;
END $$;
--> statement-breakpoint
DROP TRIGGER count_spent ON metered_spends;
--> statement-breakpoint
CREATE TRIGGER count_spent AFTER UPDATE OF status ON metered_spends FOR EACH ROW
WHEN (NEW.kind <> 'withdrawal' AND (OLD.status = 'spent') <> (NEW.status = 'spent')) EXECUTE FUNCTION count_spent();
