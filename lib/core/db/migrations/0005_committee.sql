CREATE TABLE "committee_faults" (
	"identity" text NOT NULL,
	"purpose" text NOT NULL,
	"count" integer NOT NULL,
	"evidence" jsonb NOT NULL,
	"last_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "committee_faults_identity_purpose_pk" PRIMARY KEY("identity","purpose")
);
--> statement-breakpoint
CREATE TABLE "committee_groups" (
	"purpose" text PRIMARY KEY NOT NULL,
	"certificate" jsonb NOT NULL
);
--> statement-breakpoint
CREATE TABLE "committee_signatures" (
	"request" text PRIMARY KEY NOT NULL,
	"signature" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "chain_requests" (
	"id" text PRIMARY KEY NOT NULL,
	"network" text NOT NULL,
	"purpose" text NOT NULL,
	"request_id" numeric(78, 0) NOT NULL,
	"requester" text NOT NULL,
	"due_kind" text NOT NULL,
	"due" numeric(78, 0) NOT NULL,
	"block" bigint NOT NULL,
	"transaction" text NOT NULL,
	"status" text NOT NULL,
	"relayer_call_id" text,
	"failures" integer DEFAULT 0 NOT NULL,
	"retry_at" timestamp with time zone DEFAULT now() NOT NULL,
	"answer_block" bigint,
	"answer_transaction" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "chain_requests_request" UNIQUE("network","purpose","request_id")
);
--> statement-breakpoint
ALTER TABLE "api_endpoints" ADD COLUMN "embargo_until" timestamp with time zone;--> statement-breakpoint
CREATE INDEX "chain_requests_open" ON "chain_requests" USING btree ("network","purpose","due") WHERE "chain_requests"."status" in ('waiting', 'sent');--> statement-breakpoint
CREATE INDEX "chain_requests_requester" ON "chain_requests" USING btree ("requester","id");