CREATE TABLE "gas_budgets" (
	"sponsor" text PRIMARY KEY NOT NULL,
	"daily_gas" bigint NOT NULL
);
--> statement-breakpoint
CREATE TABLE "gas_use" (
	"day" date NOT NULL,
	"network" text NOT NULL,
	"sponsor" text NOT NULL,
	"sender" text NOT NULL,
	"gas" bigint NOT NULL,
	CONSTRAINT "gas_use_day_network_sponsor_sender_pk" PRIMARY KEY("day","network","sponsor","sender")
);
--> statement-breakpoint
ALTER TABLE "relayer_calls" ADD COLUMN "sponsor" text;--> statement-breakpoint
ALTER TABLE "relayer_calls" ADD COLUMN "failed_block" bigint;--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "deferred" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "apis" ADD COLUMN "max_exposure" numeric(78, 0) DEFAULT 1000000000000000000 NOT NULL;--> statement-breakpoint
CREATE INDEX "relayer_calls_sponsored" ON "relayer_calls" USING btree ("network") WHERE "relayer_calls"."status" in ('queued', 'sent');--> statement-breakpoint
CREATE INDEX "payments_defaulted" ON "payments" USING btree ("scope","payer") WHERE "payments"."deferred" and "payments"."status" = 'failed';--> statement-breakpoint
DROP TRIGGER count_call_served ON api_logs;
--> statement-breakpoint
-- Calls are logged in batches, and each batch adds one row for each of its sellers.
CREATE OR REPLACE FUNCTION count_call_served() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO hourly_figures (account, hour, earned, spent, calls, failures)
  SELECT a.account, c.hour, 0, 0, c.calls, c.failures
  FROM (
    SELECT api_id, date_trunc('hour', created_at, 'UTC') AS hour, count(*) AS calls, count(*) FILTER (WHERE status >= 400) AS failures
    FROM added WHERE error IS DISTINCT FROM 'payment_required' GROUP BY 1, 2
  ) c
  CROSS JOIN LATERAL (SELECT account FROM apis WHERE id = c.api_id LIMIT 1) a;
  RETURN NULL;
END $$;
--> statement-breakpoint
CREATE TRIGGER count_call_served AFTER INSERT ON api_logs REFERENCING NEW TABLE AS added
FOR EACH STATEMENT EXECUTE FUNCTION count_call_served();
