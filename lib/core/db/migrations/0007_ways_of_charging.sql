CREATE TABLE "free_calls" (
	"tier_id" text NOT NULL,
	"period" text NOT NULL,
	"kind" text NOT NULL,
	"subject" text NOT NULL,
	"used" integer NOT NULL,
	"address" text,
	"last_used_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "free_calls_tier_id_period_kind_subject_pk" PRIMARY KEY("tier_id","period","kind","subject")
);
--> statement-breakpoint
CREATE TABLE "free_tiers" (
	"id" text PRIMARY KEY NOT NULL,
	"account" text NOT NULL,
	"api_id" text,
	"name" text,
	"per_buyer_limit" integer NOT NULL,
	"reset_period" text NOT NULL,
	"global_cap" integer,
	"per_ip_limit" integer,
	"paths" text[],
	"sealed_jwt_key" text,
	"wallet_signature" boolean DEFAULT false NOT NULL,
	"declared" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "free_tiers_api_id_unique" UNIQUE("api_id"),
	CONSTRAINT "free_tiers_name" UNIQUE("account","name")
);
--> statement-breakpoint
CREATE TABLE "passes" (
	"id" text PRIMARY KEY NOT NULL,
	"account" text NOT NULL,
	"scope" text NOT NULL,
	"plan" text NOT NULL,
	"wallet" text NOT NULL,
	"payment_id" text,
	"reference" text NOT NULL,
	"seconds" integer,
	"calls" integer,
	"calls_used" integer DEFAULT 1 NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "passes_purchase" UNIQUE("scope","plan","wallet","reference")
);
--> statement-breakpoint
CREATE TABLE "spent_challenges" (
	"id" text PRIMARY KEY NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "max_amount" numeric(78, 0);--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "charged_for" text;--> statement-breakpoint
ALTER TABLE "metered_spends" ADD COLUMN "max_amount" numeric(78, 0);--> statement-breakpoint
ALTER TABLE "api_endpoints" ADD COLUMN "upto" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "api_endpoints" ADD COLUMN "permit2" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "api_endpoints" ADD COLUMN "unit_price" numeric(78, 0);--> statement-breakpoint
ALTER TABLE "api_endpoints" ADD COLUMN "output_unit_price" numeric(78, 0);--> statement-breakpoint
ALTER TABLE "api_endpoints" ADD COLUMN "subscription" jsonb;--> statement-breakpoint
ALTER TABLE "apis" ADD COLUMN "sign_offers" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "apis" ADD COLUMN "offer_signer" text;--> statement-breakpoint
ALTER TABLE "apis" ADD COLUMN "sealed_offer_key" text;--> statement-breakpoint
ALTER TABLE "free_calls" ADD CONSTRAINT "free_calls_tier_id_free_tiers_id_fk" FOREIGN KEY ("tier_id") REFERENCES "public"."free_tiers"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "passes_account" ON "passes" USING btree ("account","id");--> statement-breakpoint
-- A capture may take only `taken / whole` of each line, and undoing one takes back what it took.
CREATE OR REPLACE FUNCTION ledger_move(moves jsonb) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
  ids text[] := ARRAY(SELECT m.id FROM jsonb_to_recordset(moves) m(id text));
BEGIN
  PERFORM FROM ledger_counters
  WHERE id = ANY (ARRAY(SELECT counter FROM ledger_entries WHERE hold_id = ANY (ids)))
  ORDER BY id FOR UPDATE;

  WITH changes AS (
    SELECT h.id, h.state AS was, m.state, m.block, coalesce(m.block, h.block) AS entry_block, m.taken, m.whole
    FROM jsonb_to_recordset(moves) m(id text, state text, block bigint, taken numeric, whole numeric)
    JOIN ledger_holds h ON h.id = m.id AND h.state <> m.state
    WHERE h.id = ANY (ids)
  ), moved AS (
    UPDATE ledger_holds h SET state = c.state, block = c.block FROM changes c WHERE h.id = c.id AND h.id = ANY (ids)
  ), added AS (
    INSERT INTO ledger_entries (hold_id, counter, kind, held, spent, block)
    SELECT c.id, e.counter, c.state,
      e.held * ((c.state = 'open')::int - (c.was = 'open')::int),
      CASE
        WHEN c.state = 'captured' THEN coalesce(div(e.held * c.taken + c.whole - 1, c.whole), e.held)
        WHEN c.was = 'captured' THEN -(SELECT sum(p.spent) FROM ledger_entries p WHERE p.hold_id = c.id AND p.counter = e.counter)
        ELSE 0
      END,
      c.entry_block
    FROM changes c JOIN ledger_entries e ON e.hold_id = c.id AND e.kind = 'hold'
    WHERE e.hold_id = ANY (ids)
    RETURNING counter, held, spent
  )
  INSERT INTO ledger_counters AS c (id, held, spent) SELECT counter, sum(held), sum(spent) FROM added GROUP BY counter
  ON CONFLICT (id) DO UPDATE SET held = c.held + excluded.held, spent = c.spent + excluded.spent;
END $$;
--> statement-breakpoint
-- An `upto` spend's amount changes with its status, so undoing one takes back the amount that was counted.
CREATE OR REPLACE FUNCTION count_spent() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM add_figures(account, NEW.created_at, 0,
    CASE NEW.kind
      WHEN 'swap' THEN NEW.fee_usd
      ELSE to_usd(CASE NEW.status WHEN 'spent' THEN NEW.amount ELSE OLD.amount END, NEW.decimals)
    END * CASE NEW.status WHEN 'spent' THEN 1 ELSE -1 END, NULL)
  FROM metered_keys WHERE id = NEW.key_id;
  RETURN NULL;
END $$;
