import type { Address, Hex } from "viem";

/** A message that has `failed` blocks no other, and becomes `delivered` when a retry works. */
export const MESSAGE_STATUSES = ["sent", "delivered", "failed"] as const;
export type MessageStatus = (typeof MESSAGE_STATUSES)[number];

/** `sent` happens on the source, and the others on the destination. */
export type MessageStepView = {
  kind: MessageStatus;
  network: string;
  block: number;
  transaction: string;
  at: string;
};

/** What `GET /v1/messages/{messageId}` answers. */
export type MessageView = {
  messageId: Hex;
  status: MessageStatus;
  fromNetwork: string;
  toNetwork: string;
  /** Its place among the messages between these two networks, from 0. */
  counter: number;
  /** The contract that sent it. */
  sender: Address;
  receiver: Address;
  /** The receiver's function that gets it. */
  handler: "onMessage" | "postMessage";
  data: Hex;
  /** In wei of the source's native token. */
  fee: string;
  /** Why its delivery failed, in words and as the receiver's first 256 bytes. It stays after a retry. */
  failure: { reason: string; data: Hex } | null;
  /** While it has `failed`: the transaction that anyone can send on `toNetwork` to retry it. */
  retry: { to: Address; data: Hex } | null;
  steps: MessageStepView[];
  createdAt: string;
};

/** What `GET /v1/messages` answers, newest first. It filters by `address`, `status` and `transaction`. */
export type MessageListView = { messages: MessageView[]; nextCursor: string | null };
