import { type Address, type Hex, keccak256, stringToBytes } from "viem";
import { familyOf } from "@/lib/protocol/rail-family";
import type { Payment } from "@/lib/protocol/x402/payment";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { unavailable } from "./errors";
import type { Facilitator, FacilitatorRequest } from "./facilitator";
import { resourceOf, toV1 } from "./offer";
import { readEvmPayment } from "./read-evm-payment";
import { isProof, readProof } from "./read-proof";
import { readSolanaPayment } from "./read-solana-payment";
import { readStellarPayment } from "./read-stellar-payment";
import { findSponsor, namedBy } from "./senders";
import { everyNetwork, requirementsOf, type Terms } from "./terms";
import { findNetwork } from "./usdc";

/** One payment, set against the seller's own terms. */
export type Order = {
  /** The same for every spelling of one authorization. */
  key: string;
  /** Of the signature, which only the payer can make. */
  fingerprint: Hex;
  /** Differs unless the signature, the resource and the terms are all the same. */
  purchase: Hex;
  payer: string;
  /** Set for a bridge's proof, whose payer the facilitator must confirm. */
  payerIsUnsigned?: true;
  /** The seller's terms on the network where it is paid. */
  terms: Terms;
  /** When it can no longer be settled, in milliseconds. Unknown, and so infinite, on Solana and Stellar. */
  expiresAt: number;
  /** As the payment's version writes it. */
  network: string;
  /** Set for an EIP-3009 transfer straight to the seller, whose fate the chain shows. */
  transfer?: { payer: Address; nonce: Hex; validBefore: bigint };
  /** Those that can take this payment, in the order to try them. Call it before `request`. */
  facilitators: () => Promise<Facilitator[]>;
  request: (amount?: bigint) => FacilitatorRequest;
};

/** What a payload says of itself. Only a facilitator checks it. */
export type Reading = Pick<Order, "key" | "payer" | "payerIsUnsigned" | "expiresAt" | "transfer"> & {
  signature: string;
  /** Just the part that was read, so that nothing beside it can be settled under its key. */
  payload: object;
  /** False for a payment to the bridge. */
  paysSeller: boolean;
  /** The one account that can settle it, if it names one. */
  sender?: string;
};

const READERS = { evm: readEvmPayment, solana: readSolanaPayment, stellar: readStellarPayment };

/** `resource` names what is bought, and `url` is its address. The facilitator gets the seller's terms, never the buyer's echo of them. */
export function readOrder(route: Terms, payment: Payment, raw: unknown, url: string, resource = url): Order {
  if (payment.scheme !== route.scheme || (route.scheme === "upto" && payment.version === 1))
    throw new PaymentRefusedError(
      "unsupported_scheme",
      `Pay with the ${route.scheme} scheme, as the offer gives it.`,
    );
  const family = familyOf(payment.network);
  const all = everyNetwork(route);
  const here = all.find(({ network }) => network.id === findNetwork(payment.network)?.id);
  if (!here && (!route.bridge || family === "stellar")) {
    const names = all.map(({ network }) => network.name ?? network.id);
    throw new PaymentRefusedError("invalid_network", `Pay on ${names.join(" or ")}.`);
  }
  if (family === "stellar" && payment.version === 1)
    throw new PaymentRefusedError("unsupported_scheme", "Stellar is paid in x402 v2 here.");

  const terms = here ?? route;
  const given = payment.payload as Record<string, unknown>;
  const reading = terms.bridge && isProof(given) ? readProof(given) : READERS[family](given, terms);
  const { key, payer, payerIsUnsigned, payload, expiresAt } = reading;
  const direct = here !== undefined && reading.paysSeller;
  const bridge = direct ? undefined : terms.bridge;
  const sender = bridge ? undefined : reading.sender;
  const namesSender = terms.scheme === "upto" || sender !== undefined;

  let own = requirementsOf(terms, sender);
  const throughBridge = async (taker: Facilitator): Promise<Facilitator[]> => {
    // Terms on Solana name a fee payer, which a payment on another chain does not.
    if (familyOf(terms.network.id) === "solana") {
      const { feePayer } = await findSponsor({ ...terms, facilitators: [taker] }).catch((cause: unknown) =>
        Promise.reject(unavailable("facilitator", cause)),
      );
      own = requirementsOf(terms, feePayer);
    }
    return [taker];
  };
  const described = resourceOf(terms, url);
  const digest = (...parts: string[]): Hex => keccak256(stringToBytes(JSON.stringify(parts)));
  const fingerprint = digest(key, reading.signature);
  return {
    key,
    fingerprint,
    purchase: digest(fingerprint, resource, own.network, own.asset, own.payTo, own.amount),
    payer,
    payerIsUnsigned,
    terms,
    expiresAt,
    network: payment.version === 1 ? (terms.network.name ?? terms.network.id) : terms.network.id,
    transfer: direct ? reading.transfer : undefined,
    facilitators: async () =>
      bridge ? throughBridge(bridge) : namesSender ? namedBy(terms, sender) : terms.facilitators,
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
