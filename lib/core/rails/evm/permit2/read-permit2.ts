import { type Address, type Hex, hashTypedData } from "viem";
import { z } from "zod";
import {
  PERMIT2_PROXIES,
  type Permit2Authorization,
  permit2TypedData,
  type Scheme,
  schemeOf,
} from "@/lib/protocol/x402/permit2";
import { PaymentRefusedError, parseOrRefuse } from "@/lib/protocol/x402/refusal";
import { uint256 } from "@/lib/protocol/x402/requirements";
import type { NetworkConfig, TokenConfig } from "../../../config/config";
import type { Method } from "../../rail";
import type { EvmTerms } from "../terms";
import { address, requireAmount, signature } from "../read-payment";

export type SignedPermit2 = {
  authorization: Permit2Authorization;
  signature: Hex;
  digest: Hex;
  token: TokenConfig;
};

const NAME = "permit2:";

const payload = z.object({
  signature,
  permit2Authorization: z.object({
    from: address,
    permitted: z.object({ token: address, amount: uint256 }),
    spender: address,
    nonce: uint256,
    deadline: uint256.refine((time) => time < 2n ** 256n - 1n, "expected a time; a payment must expire"),
    witness: z.object({ to: address, facilitator: address.optional(), validAfter: uint256 }),
  }),
});

export function isPermit2Payload(input: unknown): boolean {
  return typeof input === "object" && input !== null && "permit2Authorization" in input;
}

export function parsePermit2Payload(input: unknown): z.output<typeof payload> {
  return parseOrRefuse(payload, input, "invalid_payload", "payload");
}

export function permit2Name(nonce: bigint): string {
  return NAME + nonce;
}

export function parsePermit2Name(name: string): bigint | undefined {
  return name.startsWith(NAME) ? BigInt(name.slice(NAME.length)) : undefined;
}

/** Clients sign for the proxies' well-known addresses, so naming one in the configuration only says that it is there. */
export function proxyFor({ contracts }: NetworkConfig, scheme: Scheme): Address | undefined {
  return contracts[`${scheme}Permit2Proxy`] === PERMIT2_PROXIES[scheme] ? PERMIT2_PROXIES[scheme] : undefined;
}

export function readMethod(network: NetworkConfig, scheme: string, extra: Record<string, unknown>): Method {
  const { assetTransferMethod = scheme === "upto" ? "permit2" : "eip3009", facilitatorAddress } = extra;
  if (scheme !== "exact" && scheme !== "upto") {
    throw unsupported(`The scheme ${JSON.stringify(scheme)} is not supported; use "exact" or "upto".`);
  }
  if (scheme === "exact" && assetTransferMethod === "eip3009") return {};
  if (assetTransferMethod !== "permit2") {
    throw unsupported(
      `That assetTransferMethod is not supported; use ${scheme === "exact" ? "eip3009 or " : ""}permit2.`,
    );
  }
  if (!proxyFor(network, scheme)) throw noProxy(network, scheme);
  if (scheme === "exact") return { permit2: true };
  const facilitator = parseOrRefuse(
    address,
    facilitatorAddress,
    "invalid_payment_requirements",
    "extra.facilitatorAddress",
  );
  return { permit2: true, upto: { facilitator } };
}

/** `relayer` is the only account that can send an `upto` payment from here. */
export function readSignedPermit2(
  network: NetworkConfig,
  relayer: Address,
  input: unknown,
  terms: EvmTerms,
): SignedPermit2 {
  const signed = parsePermit2Payload(input);
  const { from, permitted, spender, nonce, deadline, witness } = signed.permit2Authorization;
  const authorization = { from, ...permitted, nonce, deadline, ...witness };
  const scheme = terms.upto ? "upto" : "exact";
  const proxy = proxyFor(network, scheme);
  if (!proxy) throw noProxy(network, scheme);
  if (schemeOf(authorization) !== scheme)
    throw unsupported(`The payment is not signed for the scheme "${scheme}".`);
  if (witness.to === network.contracts.bridge)
    throw unsupported("The bridge takes no Permit2 payments. Sign a transfer or a permit.");
  if (permitted.token !== terms.token.address) {
    throw new PaymentRefusedError(
      "unsupported_token",
      `The payment is in ${permitted.token}, not in ${terms.token.address}.`,
    );
  }
  requireAddress("spender", spender, proxy);
  requireAddress("recipient", witness.to, terms.payTo);
  requireAddress("facilitator", witness.facilitator ?? relayer, relayer);
  requireAmount(permitted.amount, terms.amount);
  const digest = hashTypedData(permit2TypedData(network.chainId, authorization));
  return { authorization, signature: signed.signature, digest, token: terms.token };
}

function requireAddress(role: string, signed: string, wanted: string): void {
  if (signed === wanted) return;
  throw new PaymentRefusedError(
    "invalid_exact_evm_payload_recipient_mismatch",
    `The payment's ${role} is ${signed}, not ${wanted}.`,
  );
}

function noProxy({ name }: NetworkConfig, scheme: Scheme): PaymentRefusedError {
  return unsupported(`This instance takes no "${scheme}" payments over Permit2 on ${name}.`);
}

function unsupported(message: string): PaymentRefusedError {
  return new PaymentRefusedError("unsupported_scheme", message);
}
