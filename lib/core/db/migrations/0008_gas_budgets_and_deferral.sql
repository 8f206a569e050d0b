CREATE TABLE "gas_budgets" (
	"sponsor" text PRIMARY KEY NOT NULL,
	"daily_gas" bigint NOT NULL
);
--> statement-breakpoint
CREATE TABLE "gas_use" (
	"day" date NOT NULL,
	"network" text NOT NULL,
	"sponsor" text NOT NULL,
	"gas" bigint NOT NULL,
	CONSTRAINT "gas_use_day_network_sponsor_pk" PRIMARY KEY("day","network","sponsor")
);
--> statement-breakpoint
ALTER TABLE "relayer_calls" ADD COLUMN "sponsor" text;--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "deferred" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "apis" ADD COLUMN "max_exposure" numeric(78, 0) DEFAULT 1000000000000000000 NOT NULL;--> statement-breakpoint
CREATE INDEX "relayer_calls_sponsored" ON "relayer_calls" USING btree ("network") WHERE "relayer_calls"."status" in ('queued', 'sent');--> statement-breakpoint
CREATE INDEX "payments_defaulted" ON "payments" USING btree ("scope","payer") WHERE "payments"."deferred" and "payments"."status" = 'failed';