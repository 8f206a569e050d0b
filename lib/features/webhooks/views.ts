import type { EventType } from "@/lib/protocol/events";

export type WebhookView = {
  id: string;
  url: string;
  events: EventType[];
  enabled: boolean;
  createdAt: string;
};

export type DeliveryView = {
  /** The `webhook-id` header, the same on every attempt. */
  id: string;
  type: EventType | "test";
  /** The exact body sent. */
  payload: string;
  /** `pending` is waiting for its first or its next attempt. */
  status: "pending" | "delivered" | "failed";
  attempts: number;
  lastStatus: number | null;
  lastError: string | null;
  lastAttemptAt: string | null;
  createdAt: string;
};
