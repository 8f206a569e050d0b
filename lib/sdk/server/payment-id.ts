import { keccak256, stringToBytes } from "viem";
import { type Answer, withHeaders } from "./answer";
import { PaywallError } from "./errors";

import { keepAnswer, memory } from "./memory";
import type { Order } from "./read-order";

/** A payment's id, with the request that it came with. Each payer has ids of their own. */
export type Identified = { key: string; request: string };

export function identify(id: string, order: Order, request: string): Identified {
  return { key: `id ${order.payer} ${id}`, request: keccak256(stringToBytes(request)) };
}

export function remember({ key, request }: Identified, { fingerprint }: Order, answer: Answer): void {
  memory.ids.set(key, { request, fingerprint });
  keepAnswer(key, answer);
}

/** The answer already given under this id. Any other payment than the one that bought it must first prove its payer. */
export async function replay(
  id: Identified,
  order: Order,
  verify: () => Promise<unknown>,
): Promise<Answer | undefined> {
  const known = memory.ids.get(id.key);
  if (!known) return undefined;
  if (known.fingerprint !== order.fingerprint) await verify();
  if (known.request !== id.request) throw idConflict();
  const answer = memory.answers.get(id.key);
  if (answer) return withHeaders(answer, { "idempotent-replayed": "true" });
  const message =
    "This id was paid for and answered, but the answer was a stream or is no longer kept. Nothing more was charged.";
  throw new PaywallError(409, "already_answered", message);
}

export function idConflict(): PaywallError {
  return new PaywallError(
    409,
    "idempotency_mismatch",
    "This payment id was used for another request. Nothing was charged.",
  );
}
