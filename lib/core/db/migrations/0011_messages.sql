CREATE TABLE "message_arrivals" (
	"message_id" text NOT NULL,
	"kind" text NOT NULL,
	"network" text NOT NULL,
	"lane" text NOT NULL,
	"counter" bigint NOT NULL,
	"reason" text,
	"block" bigint NOT NULL,
	"log_index" bigint NOT NULL,
	"transaction" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "message_arrivals_message_id_kind_pk" PRIMARY KEY("message_id","kind")
);
--> statement-breakpoint
CREATE TABLE "messages" (
	"id" text PRIMARY KEY NOT NULL,
	"message_id" text NOT NULL,
	"network" text NOT NULL,
	"to_network" text NOT NULL,
	"lane" text NOT NULL,
	"counter" bigint NOT NULL,
	"sender" text NOT NULL,
	"receiver" text NOT NULL,
	"ima" boolean NOT NULL,
	"data" text NOT NULL,
	"fee" numeric(78, 0) NOT NULL,
	"block" bigint NOT NULL,
	"transaction" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "messages_message_id_unique" UNIQUE("message_id"),
	CONSTRAINT "messages_lane_counter" UNIQUE("lane","counter")
);
--> statement-breakpoint
CREATE INDEX "message_arrivals_lane" ON "message_arrivals" USING btree ("lane","counter");--> statement-breakpoint
CREATE INDEX "message_arrivals_block" ON "message_arrivals" USING btree ("network","block");--> statement-breakpoint
CREATE INDEX "messages_block" ON "messages" USING btree ("network","block");--> statement-breakpoint
CREATE INDEX "messages_transaction" ON "messages" USING btree ("transaction");--> statement-breakpoint
CREATE INDEX "messages_sender" ON "messages" USING btree ("sender","id");--> statement-breakpoint
CREATE INDEX "messages_receiver" ON "messages" USING btree ("receiver","id");