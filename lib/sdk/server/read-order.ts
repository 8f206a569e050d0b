import { type Address, getAddress, type Hex, isAddress, keccak256, stringToBytes } from "viem";
import { z } from "zod";
import type { Payment } from "@/lib/protocol/x402/payment";
import { PaymentRefusedError, parseOrRefuse } from "@/lib/protocol/x402/refusal";
import { unavailable } from "./errors";
import type { Facilitator, FacilitatorRequest } from "./facilitator";
import { resourceOf, toV1, uptoAddress } from "./offer";
import { requirementsOf, type Terms } from "./terms";
import { findNetwork } from "./usdc";

/** One payment, set against the seller's own terms. */
export type Order = {
  /** The same for every spelling of one authorization. */
  key: string;
  /** Of the signature, which only the payer can make. */
  fingerprint: Hex;
  /** Differs unless the signature, the resource and the terms are all the same. */
  purchase: Hex;
  payer: Address;
  /** When it can no longer be settled, in milliseconds. */
  expiresAt: number;
  /** As the payment's version writes it. */
  network: string;
  /** Set for an EIP-3009 transfer straight to the seller, whose fate the chain shows. */
  transfer?: { nonce: Hex; validBefore: bigint };
  /** Those that can take this payment, in the order to try them. */
  facilitators: () => Promise<Facilitator[]>;
  request: (amount?: bigint) => FacilitatorRequest;
};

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

/** `resource` names what is bought, and `url` is its address. The facilitator gets the seller's terms, never the buyer's echo of them. */
export function readOrder(terms: Terms, payment: Payment, raw: unknown, url: string, resource = url): Order {
  if (payment.scheme !== terms.scheme || (terms.scheme === "upto" && payment.version === 1))
    throw new PaymentRefusedError(
      "unsupported_scheme",
      `Pay with the ${terms.scheme} scheme, as the offer gives it.`,
    );
  const { signed, payload } = readPayload(payment.payload as Record<string, unknown>);
  const sameNetwork = findNetwork(payment.network)?.id === terms.network.id;
  if (!sameNetwork && !terms.bridge)
    throw new PaymentRefusedError("invalid_network", `Pay on ${terms.network.name ?? terms.network.id}.`);
  // A proof from `/bridge/settle` has the shape of a transfer that was never valid.
  const direct = sameNetwork && signed.to === terms.payTo && signed.validBefore !== 0n;
  const bridge = direct ? undefined : terms.bridge;

  const own = requirementsOf(terms, terms.scheme === "upto" ? signed.facilitator : undefined);
  const described = resourceOf(terms, url);
  const nonce: Hex = `0x${signed.nonce.toString(16).padStart(64, "0")}`;
  const key = `${signed.from} ${nonce}`;
  const { validBefore } = signed;
  const digest = (...parts: string[]): Hex => keccak256(stringToBytes(JSON.stringify(parts)));
  const fingerprint = digest(key, signed.signature.toLowerCase());
  return {
    key,
    fingerprint,
    purchase: digest(fingerprint, resource, own.network, own.asset, own.payTo, own.amount),
    payer: signed.from,
    expiresAt: Number(signed.deadline ?? validBefore) * 1000,
    network: payment.version === 1 ? (terms.network.name ?? terms.network.id) : terms.network.id,
    transfer: direct && validBefore !== undefined ? { nonce, validBefore } : undefined,
    facilitators: async () =>
      bridge ? [bridge] : terms.scheme === "upto" ? namedBy(terms, signed.facilitator) : terms.facilitators,
    request: (amount = terms.amount) => {
      const charged = { ...own, amount: String(amount) };
      const echo = payment.version === 2 && { resource: described, ...(!bridge && { accepted: own }) };
      return {
        x402Version: payment.version,
        paymentPayload: { ...(raw as object), ...echo, payload },
        paymentRequirements: payment.version === 1 ? toV1(charged, described) : charged,
      };
    },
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

async function namedBy(terms: Terms, account: Address | undefined): Promise<Facilitator[]> {
  const known = await Promise.allSettled(terms.facilitators.map((each) => uptoAddress(each, terms)));
  const named = terms.facilitators.filter((_, i) => {
    const result = known[i];
    return account && result?.status === "fulfilled" && result.value?.toLowerCase() === account.toLowerCase();
  });
  if (named.length > 0) return named;
  const failed = known.find((result) => result.status === "rejected");
  if (failed) throw unavailable("facilitator", failed.reason);
  throw new PaymentRefusedError(
    "unsupported_scheme",
    "The payment names another facilitator than the offer does.",
  );
}
