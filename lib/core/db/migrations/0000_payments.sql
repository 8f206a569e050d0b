CREATE TABLE "service_keys" (
	"id" text PRIMARY KEY NOT NULL,
	"account" text NOT NULL,
	"label" text NOT NULL,
	"secret_hash" text NOT NULL,
	"hint" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"last_used_at" timestamp with time zone,
	"revoked_at" timestamp with time zone,
	CONSTRAINT "service_keys_secret_hash_unique" UNIQUE("secret_hash")
);
--> statement-breakpoint
CREATE TABLE "sessions" (
	"id" text PRIMARY KEY NOT NULL,
	"account" text NOT NULL,
	"token_hash" text NOT NULL,
	"user_agent" text NOT NULL,
	"client_ip" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"last_used_at" timestamp with time zone DEFAULT now() NOT NULL,
	"expires_at" timestamp with time zone NOT NULL,
	CONSTRAINT "sessions_token_hash_unique" UNIQUE("token_hash")
);
--> statement-breakpoint
CREATE TABLE "sign_in_nonces" (
	"nonce" text PRIMARY KEY NOT NULL,
	"expires_at" timestamp with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "ledger_counters" (
	"id" text PRIMARY KEY NOT NULL,
	"held" numeric(78, 0) NOT NULL,
	"spent" numeric(78, 0) NOT NULL
);
--> statement-breakpoint
CREATE TABLE "ledger_entries" (
	"id" bigserial PRIMARY KEY NOT NULL,
	"hold_id" text NOT NULL,
	"counter" text NOT NULL,
	"kind" text NOT NULL,
	"held" numeric(78, 0) NOT NULL,
	"spent" numeric(78, 0) NOT NULL,
	"cap" numeric(78, 0),
	"block" bigint,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "ledger_holds" (
	"id" text PRIMARY KEY NOT NULL,
	"state" text NOT NULL,
	"block" bigint
);
--> statement-breakpoint
CREATE TABLE "relayer_attempts" (
	"hash" text PRIMARY KEY NOT NULL,
	"transaction_id" text NOT NULL,
	"raw" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "relayer_calls" (
	"id" text PRIMARY KEY NOT NULL,
	"network" text NOT NULL,
	"to" text NOT NULL,
	"data" text NOT NULL,
	"value" numeric(78, 0) NOT NULL,
	"gas" numeric(78, 0) NOT NULL,
	"batchable" boolean NOT NULL,
	"expected_log" jsonb,
	"status" text NOT NULL,
	"reason" text,
	"transaction_id" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "relayer_transactions" (
	"id" text PRIMARY KEY NOT NULL,
	"network" text NOT NULL,
	"sender" text NOT NULL,
	"nonce" bigint NOT NULL,
	"status" text NOT NULL,
	"hash" text NOT NULL,
	"block" bigint,
	"gas_used" numeric(78, 0),
	"missing_since" timestamp with time zone,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "relayer_transactions_nonce" UNIQUE("network","sender","nonce")
);
--> statement-breakpoint
CREATE TABLE "watcher_blocks" (
	"network" text NOT NULL,
	"number" bigint NOT NULL,
	"hash" text NOT NULL,
	"timestamp" bigint NOT NULL,
	CONSTRAINT "watcher_blocks_network_number_pk" PRIMARY KEY("network","number")
);
--> statement-breakpoint
CREATE TABLE "demo_setup" (
	"account" text PRIMARY KEY NOT NULL,
	"api_id" text NOT NULL,
	"sealed_key" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "payments" (
	"id" text PRIMARY KEY NOT NULL,
	"network" text NOT NULL,
	"asset" text NOT NULL,
	"payer" text NOT NULL,
	"nonce" text NOT NULL,
	"pay_to" text NOT NULL,
	"amount" numeric(78, 0) NOT NULL,
	"decimals" integer NOT NULL,
	"valid_before" numeric(78, 0) NOT NULL,
	"fingerprint" text NOT NULL,
	"seller" text,
	"scope" text NOT NULL,
	"resource" text NOT NULL,
	"status" text NOT NULL,
	"reason" text,
	"hold_id" text NOT NULL,
	"checked_block" bigint NOT NULL,
	"submission_id" text,
	"transaction" text,
	"block" bigint,
	"lease" text,
	"lease_until" timestamp with time zone,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"submitted_at" timestamp with time zone,
	"settled_at" timestamp with time zone,
	"delivered_at" timestamp with time zone,
	CONSTRAINT "payments_authorization" UNIQUE("nonce","payer","asset","network")
);
--> statement-breakpoint
CREATE TABLE "idempotent_calls" (
	"id" text PRIMARY KEY NOT NULL,
	"fingerprint" text NOT NULL,
	"sealed_payment" text,
	"sealed_reply" text,
	"lease" text,
	"lease_until" timestamp with time zone,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "metered_calls" (
	"id" text PRIMARY KEY NOT NULL,
	"account" text NOT NULL,
	"key_id" text NOT NULL,
	"spender_id" text NOT NULL,
	"method" text NOT NULL,
	"url" text NOT NULL,
	"status" integer,
	"error" text,
	"spend_id" text,
	"duration_ms" integer,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "metered_calls_spend_id_unique" UNIQUE("spend_id")
);
--> statement-breakpoint
CREATE TABLE "metered_keys" (
	"id" text PRIMARY KEY NOT NULL,
	"account" text NOT NULL,
	"label" text NOT NULL,
	"secret_hash" text NOT NULL,
	"hint" text NOT NULL,
	"max_per_transaction" numeric(78, 0),
	"max_per_period" numeric(78, 0),
	"period_type" text DEFAULT 'daily' NOT NULL,
	"allowed_hosts" text[],
	"expires_at" timestamp with time zone,
	"paused" boolean DEFAULT false NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"last_used_at" timestamp with time zone,
	"revoked_at" timestamp with time zone,
	CONSTRAINT "metered_keys_secret_hash_unique" UNIQUE("secret_hash")
);
--> statement-breakpoint
CREATE TABLE "metered_spends" (
	"id" text PRIMARY KEY NOT NULL,
	"key_id" text NOT NULL,
	"kind" text NOT NULL,
	"network" text NOT NULL,
	"asset" text NOT NULL,
	"payer" text NOT NULL,
	"nonce" text NOT NULL,
	"pay_to" text NOT NULL,
	"amount" numeric(78, 0) NOT NULL,
	"decimals" integer NOT NULL,
	"valid_before" numeric(78, 0) NOT NULL,
	"status" text NOT NULL,
	"transaction" text,
	"block" bigint,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"decided_at" timestamp with time zone,
	CONSTRAINT "metered_spends_authorization" UNIQUE("nonce","payer","asset","network")
);
--> statement-breakpoint
CREATE TABLE "metered_wallets" (
	"key_id" text NOT NULL,
	"family" text NOT NULL,
	"address" text NOT NULL,
	"sealed_secret" text NOT NULL,
	CONSTRAINT "metered_wallets_key_id_family_pk" PRIMARY KEY("key_id","family")
);
--> statement-breakpoint
CREATE TABLE "api_endpoints" (
	"api_id" text NOT NULL,
	"position" integer NOT NULL,
	"method" text NOT NULL,
	"path" text NOT NULL,
	"price" numeric(78, 0) NOT NULL,
	"description" text,
	"settle" text,
	CONSTRAINT "api_endpoints_api_id_position_pk" PRIMARY KEY("api_id","position")
);
--> statement-breakpoint
CREATE TABLE "api_logs" (
	"id" text PRIMARY KEY NOT NULL,
	"api_id" text NOT NULL,
	"method" text NOT NULL,
	"path" text NOT NULL,
	"status" integer NOT NULL,
	"error" text,
	"payer" text,
	"payment_id" text,
	"duration_ms" integer NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "apis" (
	"id" text PRIMARY KEY NOT NULL,
	"account" text NOT NULL,
	"name" text NOT NULL,
	"base_url" text NOT NULL,
	"merchant_wallet" text NOT NULL,
	"network" text NOT NULL,
	"header_names" text[] NOT NULL,
	"sealed_headers" text,
	"settle" text NOT NULL,
	"timeout_seconds" integer NOT NULL,
	"listed" boolean NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp with time zone DEFAULT now() NOT NULL,
	"deleted_at" timestamp with time zone
);
--> statement-breakpoint
ALTER TABLE "relayer_attempts" ADD CONSTRAINT "relayer_attempts_transaction_id_relayer_transactions_id_fk" FOREIGN KEY ("transaction_id") REFERENCES "public"."relayer_transactions"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "metered_spends" ADD CONSTRAINT "metered_spends_key_id_metered_keys_id_fk" FOREIGN KEY ("key_id") REFERENCES "public"."metered_keys"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "metered_wallets" ADD CONSTRAINT "metered_wallets_key_id_metered_keys_id_fk" FOREIGN KEY ("key_id") REFERENCES "public"."metered_keys"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "api_endpoints" ADD CONSTRAINT "api_endpoints_api_id_apis_id_fk" FOREIGN KEY ("api_id") REFERENCES "public"."apis"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "service_keys_account" ON "service_keys" USING btree ("account","id");--> statement-breakpoint
CREATE INDEX "sessions_account" ON "sessions" USING btree ("account","id");--> statement-breakpoint
CREATE INDEX "ledger_entries_hold" ON "ledger_entries" USING btree ("hold_id");--> statement-breakpoint
CREATE INDEX "ledger_entries_block" ON "ledger_entries" USING btree ("counter","block") WHERE "ledger_entries"."block" is not null;--> statement-breakpoint
CREATE INDEX "ledger_holds_open" ON "ledger_holds" USING btree ("id") WHERE "ledger_holds"."state" = 'open';--> statement-breakpoint
CREATE INDEX "relayer_attempts_transaction" ON "relayer_attempts" USING btree ("transaction_id");--> statement-breakpoint
CREATE INDEX "relayer_calls_queued" ON "relayer_calls" USING btree ("network","id") WHERE "relayer_calls"."status" = 'queued';--> statement-breakpoint
CREATE INDEX "relayer_calls_transaction" ON "relayer_calls" USING btree ("transaction_id");--> statement-breakpoint
CREATE INDEX "relayer_transactions_pending" ON "relayer_transactions" USING btree ("network") WHERE "relayer_transactions"."status" = 'pending';--> statement-breakpoint
CREATE INDEX "payments_open" ON "payments" USING btree ("network") WHERE "payments"."status" in ('claimed', 'settling');--> statement-breakpoint
CREATE INDEX "payments_block" ON "payments" USING btree ("network","block");--> statement-breakpoint
CREATE INDEX "payments_scope" ON "payments" USING btree ("scope","id");--> statement-breakpoint
CREATE INDEX "payments_seller" ON "payments" USING btree ("seller","id");--> statement-breakpoint
CREATE INDEX "metered_calls_key" ON "metered_calls" USING btree ("key_id","id");--> statement-breakpoint
CREATE INDEX "metered_calls_spender" ON "metered_calls" USING btree ("spender_id","id");--> statement-breakpoint
CREATE INDEX "metered_calls_account" ON "metered_calls" USING btree ("account","id");--> statement-breakpoint
CREATE INDEX "metered_keys_account" ON "metered_keys" USING btree ("account","id");--> statement-breakpoint
CREATE INDEX "metered_spends_held" ON "metered_spends" USING btree ("key_id","network") WHERE "metered_spends"."status" = 'held';--> statement-breakpoint
CREATE INDEX "metered_spends_block" ON "metered_spends" USING btree ("network","block");--> statement-breakpoint
CREATE INDEX "api_logs_api" ON "api_logs" USING btree ("api_id","id");--> statement-breakpoint
CREATE INDEX "apis_account" ON "apis" USING btree ("account","id");