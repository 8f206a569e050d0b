import { and, desc, eq, isNotNull, isNull, or, type SQL } from "drizzle-orm";
import { alias } from "drizzle-orm/pg-core";
import { type Address, encodeFunctionData, getAddress, type Hex, toFunctionSelector } from "viem";
import { z } from "zod";
import { revertReason } from "@/lib/core/chain/multicall";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { notFound } from "@/lib/core/http/errors";
import { addressField } from "@/lib/core/http/fields";
import { beforeCursor, equalsIfGiven, pageQuery, toPage } from "@/lib/core/http/paging";
import { confirmedHeight } from "@/lib/core/watcher/blocks";
import { messageProxyAbi } from "@/lib/protocol/messages/abi";
import { parseLaneKey, proxiesOf } from "./lanes";
import { type Arrival, type Message, messageArrivals, messages } from "./tables";
import { MESSAGE_STATUSES, type MessageListView, type MessageStatus, type MessageView } from "./views";

const HASH = /^0x[0-9a-fA-F]{64}$/;

export const messagesQuery = pageQuery.extend({
  address: addressField.optional().describe("The sending or the receiving contract"),
  status: z.enum(MESSAGE_STATUSES).optional(),
  transaction: z
    .string()
    .regex(HASH, "expected 0x and 64 hex digits")
    .optional()
    .describe("The hash of the transaction that sent them"),
});

const delivery = alias(messageArrivals, "delivery");
const failure = alias(messageArrivals, "failure");

const HAS_STATUS: Record<MessageStatus, SQL | undefined> = {
  sent: and(isNull(delivery.kind), isNull(failure.kind)),
  failed: and(isNull(delivery.kind), isNotNull(failure.kind)),
  delivered: isNotNull(delivery.kind),
};

const KNOWN_REASONS: Record<Hex, string> = {
  "0x": "The receiver ran out of gas, lacks the function, or reverted without a reason.",
  [toFunctionSelector("NotAContract()")]: "The receiver is not a contract.",
};

export async function findMessage(core: Core, messageId: string): Promise<MessageView> {
  if (!HASH.test(messageId)) throw notFound("message");
  const load = async (): Promise<MessageView | undefined> =>
    (await loadMessages(core.db, eq(messages.messageId, messageId.toLowerCase() as Hex), 1)).messages[0];
  const known = await load();
  if (known) return known;
  // A caller who has just had its receipt can be ahead of the watcher.
  await Promise.allSettled(
    proxiesOf(core).map(async ({ chain, watcher }) => watcher.reach(await confirmedHeight(chain))),
  );
  const fresh = await load();
  if (!fresh) throw notFound("message");
  return fresh;
}

export function listMessages({ db }: Core, query: z.output<typeof messagesQuery>): Promise<MessageListView> {
  const { address, status, transaction } = query;
  const where = and(
    address && or(eq(messages.sender, address), eq(messages.receiver, address)),
    status && HAS_STATUS[status],
    equalsIfGiven(messages.transaction, transaction?.toLowerCase()),
    beforeCursor(messages.id, query),
  );
  return loadMessages(db, where, query.limit);
}

async function loadMessages(db: Db, where: SQL | undefined, limit: number): Promise<MessageListView> {
  const rows = await db
    .select({ id: messages.id, message: messages, delivered: delivery, failed: failure })
    .from(messages)
    .leftJoin(delivery, and(eq(delivery.messageId, messages.messageId), eq(delivery.kind, "delivered")))
    .leftJoin(failure, and(eq(failure.messageId, messages.messageId), eq(failure.kind, "failed")))
    .where(where)
    .orderBy(desc(messages.id))
    .limit(limit + 1);
  const { items, nextCursor } = toPage(rows, { limit });
  return {
    messages: items.map(({ message, failed, delivered }) => toView(message, failed, delivered)),
    nextCursor,
  };
}

function toView(message: Message, failed: Arrival | null, delivered: Arrival | null): MessageView {
  const { messageId, toNetwork, counter, sender, receiver, data } = message;
  const status = (delivered ?? failed)?.kind ?? "sent";
  return {
    messageId,
    status,
    fromNetwork: message.network,
    toNetwork,
    counter,
    sender,
    receiver,
    handler: message.ima ? "postMessage" : "onMessage",
    data,
    fee: String(message.fee),
    failure: failed?.reason ? { reason: explain(failed.reason), data: failed.reason } : null,
    retry: status === "failed" ? retryOf(message) : null,
    steps: [{ ...message, kind: "sent" as const }, failed, delivered]
      .filter((step) => step !== null)
      .map(({ kind, network, block, transaction, createdAt }) => ({
        kind,
        network,
        block,
        transaction,
        at: createdAt.toISOString(),
      })),
    createdAt: message.createdAt.toISOString(),
  };
}

function explain(answer: Hex): string {
  const words = KNOWN_REASONS[answer] ?? revertReason(answer);
  return words === "reverted" ? `The receiver reverted with the error ${answer.slice(0, 10)}.` : words;
}

function retryOf(message: Message): { to: Address; data: Hex } {
  const { srcChainId, dstProxy } = parseLaneKey(message.lane);
  const args = [BigInt(srcChainId), BigInt(message.counter), message] as const;
  return {
    to: getAddress(dstProxy),
    data: encodeFunctionData({ abi: messageProxyAbi, functionName: "retryMessage", args }),
  };
}
