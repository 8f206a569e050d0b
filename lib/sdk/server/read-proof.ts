import { z } from "zod";
import { parseOrRefuse } from "@/lib/protocol/x402/refusal";
import { readAddress } from "../addresses";
import type { Reading } from "./read-order";

const word = z.string().regex(/^0x[0-9a-f]{64}$/, "expected 32 bytes of hex");
const text = z.string().max(100);
const proof = z.object({
  signature: word,
  authorization: z.object({
    from: text,
    to: text,
    value: text,
    validAfter: text,
    validBefore: text,
    nonce: word,
  }),
});

/** A proof from `/bridge/settle` has the shape of a transfer that was never valid, on any network. */
export function isProof({ authorization }: Record<string, unknown>): boolean {
  return (Object(authorization) as { validBefore?: unknown }).validBefore === "0";
}

/** Nothing signs its `from`, so that is no part of its key. */
export function readProof(given: Record<string, unknown>): Reading {
  const payload = parseOrRefuse(proof, given, "invalid_payload", "payload");
  const { from, nonce } = payload.authorization;
  return {
    payer: readAddress("evm", from) ?? from,
    payerIsUnsigned: true,
    key: `proof ${nonce}`,
    signature: `${payload.signature} ${from.toLowerCase()}`,
    payload,
    paysSeller: false,
    expiresAt: 0,
  };
}
