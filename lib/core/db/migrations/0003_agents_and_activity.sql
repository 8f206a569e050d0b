CREATE TABLE "action_log" (
	"id" text PRIMARY KEY NOT NULL,
	"account" text NOT NULL,
	"via" text NOT NULL,
	"credential_id" text NOT NULL,
	"action" text NOT NULL,
	"subject" text,
	"detail" text,
	"client_ip" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "stops" (
	"name" text PRIMARY KEY NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "recovery_codes" (
	"account" text NOT NULL,
	"code_hash" text NOT NULL,
	CONSTRAINT "recovery_codes_account_code_hash_pk" PRIMARY KEY("account","code_hash")
);
--> statement-breakpoint
CREATE TABLE "totp_secrets" (
	"account" text PRIMARY KEY NOT NULL,
	"sealed_secret" text NOT NULL,
	"confirmed_at" timestamp with time zone,
	"last_step" bigint DEFAULT 0 NOT NULL,
	"tries" integer DEFAULT 0 NOT NULL,
	"tries_reset_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "hourly_figures" (
	"account" text NOT NULL,
	"hour" timestamp with time zone NOT NULL,
	"earned" numeric(78, 0) NOT NULL,
	"spent" numeric(78, 0) NOT NULL,
	"calls" integer NOT NULL,
	"failures" integer NOT NULL,
	"merged" boolean DEFAULT false NOT NULL
);
--> statement-breakpoint
CREATE TABLE "agent_keys" (
	"id" text PRIMARY KEY NOT NULL,
	"account" text NOT NULL,
	"metered_key_id" text NOT NULL,
	"label" text NOT NULL,
	"agent_id" text NOT NULL,
	"secret_hash" text,
	"hint" text,
	"retrieve_by" timestamp with time zone,
	"agent_pub_key" text,
	"token" jsonb,
	"token_owner" text,
	"feedback" boolean DEFAULT true NOT NULL,
	"max_per_transaction" numeric(78, 0),
	"max_per_period" numeric(78, 0),
	"period_type" text DEFAULT 'daily' NOT NULL,
	"allowed_hosts" text[],
	"expires_at" timestamp with time zone,
	"paused" boolean DEFAULT false NOT NULL,
	"paused_by_admin" boolean DEFAULT false NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"last_used_at" timestamp with time zone,
	"suspended_at" timestamp with time zone,
	"revoked_at" timestamp with time zone,
	CONSTRAINT "agent_keys_secret_hash_unique" UNIQUE("secret_hash")
);
--> statement-breakpoint
CREATE TABLE "agent_challenges" (
	"message_hash" text PRIMARY KEY NOT NULL,
	"account" text NOT NULL,
	"token" jsonb NOT NULL,
	"expires_at" timestamp with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "agent_consents" (
	"token_hash" text PRIMARY KEY NOT NULL,
	"status" text NOT NULL,
	"agent_pub_key" text NOT NULL,
	"agent_name" text,
	"label" text,
	"agent_id" text,
	"contract_address" text,
	"network" text,
	"retrieve_nonce" text,
	"agent_key_id" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"expires_at" timestamp with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "agent_feedback_calls" (
	"call_id" text PRIMARY KEY NOT NULL,
	"agent_key_id" text NOT NULL,
	"relayer_call_id" text
);
--> statement-breakpoint
CREATE TABLE "webhook_deliveries" (
	"id" text PRIMARY KEY NOT NULL,
	"webhook_id" text NOT NULL,
	"type" text NOT NULL,
	"occurrence" text NOT NULL,
	"payload" text NOT NULL,
	"status" text DEFAULT 'pending' NOT NULL,
	"attempts" integer DEFAULT 0 NOT NULL,
	"last_status" integer,
	"last_error" text,
	"last_attempt_at" timestamp with time zone,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "webhook_deliveries_occurrence" UNIQUE("webhook_id","type","occurrence")
);
--> statement-breakpoint
CREATE TABLE "webhooks" (
	"id" text PRIMARY KEY NOT NULL,
	"account" text NOT NULL,
	"sealed_url" text NOT NULL,
	"sealed_secret" text NOT NULL,
	"events" text[] NOT NULL,
	"enabled" boolean DEFAULT true NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
ALTER TABLE "metered_keys" ADD COLUMN "low_balance" numeric(78, 0) DEFAULT 1000000000000000000;--> statement-breakpoint
ALTER TABLE "metered_keys" ADD COLUMN "exported_at" timestamp with time zone;--> statement-breakpoint
ALTER TABLE "agent_keys" ADD CONSTRAINT "agent_keys_metered_key_id_metered_keys_id_fk" FOREIGN KEY ("metered_key_id") REFERENCES "public"."metered_keys"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "agent_consents" ADD CONSTRAINT "agent_consents_agent_key_id_agent_keys_id_fk" FOREIGN KEY ("agent_key_id") REFERENCES "public"."agent_keys"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "action_log_account" ON "action_log" USING btree ("account","id");--> statement-breakpoint
CREATE INDEX "hourly_figures_account" ON "hourly_figures" USING btree ("account","hour");--> statement-breakpoint
CREATE INDEX "hourly_figures_unmerged" ON "hourly_figures" USING btree ("account","hour") WHERE not "hourly_figures"."merged";--> statement-breakpoint
CREATE INDEX "agent_keys_account" ON "agent_keys" USING btree ("account","id");--> statement-breakpoint
CREATE INDEX "agent_feedback_calls_waiting" ON "agent_feedback_calls" USING btree ("agent_key_id") WHERE "agent_feedback_calls"."relayer_call_id" is null;--> statement-breakpoint
CREATE INDEX "webhook_deliveries_webhook" ON "webhook_deliveries" USING btree ("webhook_id","id");--> statement-breakpoint
CREATE INDEX "webhooks_account" ON "webhooks" USING btree ("account","id");--> statement-breakpoint
CREATE INDEX "metered_spends_withdrawals" ON "metered_spends" USING btree ("key_id","id") WHERE "metered_spends"."kind" = 'withdrawal';