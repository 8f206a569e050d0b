import { z } from "zod";
import type { G1 } from "@/lib/protocol/bls/points";
import { randomnessPoint } from "@/lib/protocol/randomness";
import { conditionPoint, decodeCondition } from "@/lib/protocol/timelock/condition";

const chainId = z.int().positive();

/** A member is never handed a message to sign. It is told what has supposedly happened, checks that, and derives the message. */
export const signRequestSchema = z.discriminatedUnion("purpose", [
  z.object({
    purpose: z.literal("blocklock"),
    chainId,
    condition: z.string().regex(/^0x(42|54)[0-9a-f]{64}$/),
  }),
  z.object({ purpose: z.literal("randomness"), chainId, requestId: z.string().regex(/^[1-9]\d{0,18}$/) }),
]);

export type SignRequest = z.output<typeof signRequestSchema>;

export function messageOf(request: SignRequest): G1 {
  return request.purpose === "blocklock"
    ? conditionPoint(request.chainId, decodeCondition(request.condition))
    : randomnessPoint(request.chainId, BigInt(request.requestId));
}

/** Names the request, the same for everyone. */
export function requestKey(request: SignRequest): string {
  return `${request.purpose} ${request.chainId} ${request.purpose === "blocklock" ? request.condition : request.requestId}`;
}

/** A member's answer, which it signs with its identity, so that a wrong share is evidence against it and nobody else. */
export const shareSchema = z.object({
  request: z.string(),
  epoch: z.int(),
  publicKey: z.string(),
  share: z.string().max(200),
});

export const statusSchema = z.object({
  certificates: z.array(z.unknown()).max(100),
  /** Why a key is not there yet, by purpose. */
  ceremonies: z.record(z.string(), z.string().max(500)),
  /** The newest block that the member's own node shows, by chain id. `null` if that node is not answering. */
  heights: z.record(z.string(), z.number().nullable()),
});

export type MemberStatus = z.output<typeof statusSchema>;
