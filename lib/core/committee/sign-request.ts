import { type Hex, keccak256, zeroAddress } from "viem";
import { z } from "zod";
import type { G1 } from "@/lib/protocol/bls/points";
import { batchMessage, MAX_BATCH_MESSAGES } from "@/lib/protocol/messages/batch";
import { randomnessPoint } from "@/lib/protocol/randomness";
import { SWAP_ACTIONS, schemePoint, swapMessage } from "@/lib/protocol/swaps/messages";
import { conditionPoint, decodeCondition } from "@/lib/protocol/timelock/condition";

export const MAX_REPAYMENTS = 100;

const chainId = z.int().positive();
const hex = (digits: RegExp): z.ZodType<Hex> =>
  z
    .string()
    .regex(digits)
    .transform((text) => text.toLowerCase() as Hex);
const address = hex(/^0x[0-9a-fA-F]{40}$/);

/** `chainId` is the chain of the router that gets the signature, and `otherChainId` the swaps' other end. */
const swapRequest = z
  .object({
    purpose: z.literal("swap"),
    action: z.enum(SWAP_ACTIONS),
    chainId,
    otherChainId: chainId,
    router: address,
    solver: address.default(zeroAddress),
    requestIds: z
      .array(hex(/^0x[0-9a-fA-F]{64}$/))
      .min(1)
      .max(MAX_REPAYMENTS),
  })
  .refine(
    ({ action, solver, requestIds }) =>
      action === "repay" || (solver === zeroAddress && requestIds.length === 1),
  );

/** `chainId` is the destination's. */
const batchRequest = z.object({
  purpose: z.literal("message"),
  chainId,
  dstProxy: address,
  srcChainId: chainId,
  srcProxy: address,
  firstCounter: z.int().min(0),
  count: z.int().min(1).max(MAX_BATCH_MESSAGES),
  idsHash: hex(/^0x[0-9a-fA-F]{64}$/),
});

/**
 * A member is told what has supposedly happened, checks that, and derives the message. The one message that it is
 * handed is a governance action, which it signs only if its own operator has approved those very bytes.
 */
export const signRequestSchema = z.discriminatedUnion("purpose", [
  z.object({
    purpose: z.literal("blocklock"),
    chainId,
    condition: z.string().regex(/^0x(42|54)[0-9a-f]{64}$/),
  }),
  z.object({ purpose: z.literal("randomness"), chainId, requestId: z.string().regex(/^[1-9]\d{0,18}$/) }),
  swapRequest,
  batchRequest,
  z.object({ purpose: z.literal("upgrade"), chainId, message: hex(/^0x([0-9a-fA-F]{64})+$/) }),
]);

export type SignRequest = z.output<typeof signRequestSchema>;
export type BatchSignRequest = z.output<typeof batchRequest>;
export type SwapSignRequest = z.output<typeof swapRequest>;

export function messageOf(request: SignRequest): G1 {
  switch (request.purpose) {
    case "blocklock":
      return conditionPoint(request.chainId, decodeCondition(request.condition));
    case "randomness":
      return randomnessPoint(request.chainId, BigInt(request.requestId));
    case "swap":
      return schemePoint("swap-v1", request.chainId, swapMessage(request));
    case "message":
      return schemePoint("message-v1", request.chainId, bytesOfBatch(request));
    case "upgrade":
      return schemePoint("upgrade-v1", request.chainId, request.message);
  }
}

function bytesOfBatch(request: BatchSignRequest): Hex {
  return batchMessage({ ...request, dstChainId: request.chainId }, request.firstCounter, request.idsHash);
}

/** Names the request, the same for everyone. */
export function requestKey(request: SignRequest): string {
  return `${request.purpose} ${request.chainId} ${subjectOf(request)}`;
}

function subjectOf(request: SignRequest): string {
  if (request.purpose === "blocklock") return request.condition;
  if (request.purpose === "randomness") return request.requestId;
  if (request.purpose === "message") return keccak256(bytesOfBatch(request));
  return keccak256(request.purpose === "swap" ? swapMessage(request) : request.message);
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
  /** The hashes of the governance messages that its operator has approved. */
  approvals: z.array(z.string()).default([]),
});

export type MemberStatus = z.output<typeof statusSchema>;
