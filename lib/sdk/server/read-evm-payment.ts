import { type Address, getAddress, type Hex, isAddress } from "viem";
import { z } from "zod";
import { parseOrRefuse } from "@/lib/protocol/x402/refusal";
import type { Reading } from "./read-order";
import type { Terms } from "./terms";

const address = z
  .string()
  .refine((text) => isAddress(text, { strict: false }), "expected an EVM address")
  .transform((text) => getAddress(text.toLowerCase()));
const number = z
  .string()
  .regex(/^(\d{1,78}|0x[0-9a-fA-F]{1,64})$/, "expected a whole number, as a string")
  .transform(BigInt);
const signature = z.string().regex(/^0x[0-9a-fA-F]*$/, "expected hex");
const transferPayload = z.object({
  signature,
  authorization: z.object({ from: address, to: address, nonce: number, validBefore: number }),
});
const permit2Payload = z.object({
  signature,
  permit2Authorization: z.object({
    from: address,
    nonce: number,
    deadline: number,
    witness: z.object({ to: address, facilitator: address.optional() }),
  }),
});

type Signed = {
  signature: string;
  from: Address;
  to: Address;
  nonce: bigint;
  validBefore?: bigint;
  deadline?: bigint;
  facilitator?: Address;
};

export function readEvmPayment(given: Record<string, unknown>, terms: Terms): Reading {
  const { signed, payload } = readPayload(given);
  const { from: payer, validBefore } = signed;
  const nonce: Hex = `0x${signed.nonce.toString(16).padStart(64, "0")}`;
  return {
    payer,
    key: `${payer} ${nonce}`,
    signature: signed.signature.toLowerCase(),
    payload,
    paysSeller: signed.to === terms.payTo,
    sender: terms.scheme === "upto" ? signed.facilitator : undefined,
    expiresAt: Number(signed.deadline ?? validBefore) * 1000,
    transfer: validBefore === undefined ? undefined : { payer, nonce, validBefore },
  };
}

/** Passes on only the authorization that was read, so that a decoy beside it cannot stand in as the payment's key. */
function readPayload(given: Record<string, unknown>): { signed: Signed; payload: object } {
  if (given.permit2Authorization !== undefined) {
    const read = parseOrRefuse(permit2Payload, given, "invalid_payload", "payload");
    const { witness, ...permit } = read.permit2Authorization;
    const payload = { signature: read.signature, permit2Authorization: given.permit2Authorization };
    return { signed: { ...permit, ...witness, signature: read.signature }, payload };
  }
  const read = parseOrRefuse(transferPayload, given, "invalid_payload", "payload");
  const { from, to, value, validAfter, validBefore, nonce } = given.authorization as Record<string, unknown>;
  const payload = {
    signature: read.signature,
    authorization: { from, to, value, validAfter, validBefore, nonce },
  };
  return { signed: { ...read.authorization, signature: read.signature }, payload };
}
