import { type Address, type Hex, hashTypedData, hexToBytes } from "viem";
import { z } from "zod";
import { type Permit, type PermitDomain, permitTypes, toPermitPayload } from "@/lib/protocol/eip2612";
import { PaymentRefusedError, parseOrRefuse } from "@/lib/protocol/x402/refusal";
import { uint256 } from "@/lib/protocol/x402/requirements";
import type { NetworkConfig, TokenConfig } from "../../config/config";
import type { Line } from "../../ledger/ledger";
import { type Draft, SEQUENCE_COUNTER } from "../rail";
import type { EvmTerms } from "./terms";
import { signDigest } from "./ecdsa";
import { address, requireAmount, signature } from "./read-payment";

/** A permit with the domain that the operator configured, never the one that the payload states. */
export type SignedPermit = { permit: Permit; signature: Hex; digest: Hex; token: TokenConfig };

const payload = z.object({
  signature,
  permit: z.object({
    owner: address,
    spender: address,
    value: uint256,
    nonce: uint256,
    deadline: uint256.refine(
      (time) => time < 2n ** 256n - 1n,
      "expected a time; a payment's permit must expire",
    ),
    domain: z.object({ verifyingContract: address }).optional(),
  }),
});

export function isPermitPayload(input: unknown): boolean {
  return typeof input === "object" && input !== null && "permit" in input;
}

export function parsePermitPayload(input: unknown): z.output<typeof payload> {
  return parseOrRefuse(payload, input, "invalid_payload", "payload");
}

/** The spender of this token's permits, if it can pay by permit here. */
export function collectorFor(network: NetworkConfig, token: TokenConfig): Address | undefined {
  return token.signatures.includes("eip2612") ? network.contracts.permitCollector : undefined;
}

export function permitDomain({ chainId }: NetworkConfig, token: TokenConfig): PermitDomain {
  return { ...token.domain, chainId, verifyingContract: token.address };
}

/** A token's own nonce is reused by the next permit whenever one goes unsent, so the digest is part of the name. */
export function permitName(nonce: bigint, digest: Hex): string {
  return `${permitPrefix(nonce)}${digest}`;
}

export function permitPrefix(nonce: bigint): string {
  return `permit:${nonce}:`;
}

/** The token honours one permit for each nonce, so only one may be claimed at a time. */
export function permitTurn({ id }: NetworkConfig, asset: string, owner: string, nonce: bigint): Line {
  return { counter: `${SEQUENCE_COUNTER}${id} ${asset} ${owner} ${nonce}`, amount: 1n, cap: 1n };
}

export function parsePermitName(name: string): { nonce: bigint; digest: string } | undefined {
  const [kind, nonce, digest] = name.split(":");
  return kind === "permit" && nonce && digest ? { nonce: BigInt(nonce), digest } : undefined;
}

export function readSignedPermit(
  network: NetworkConfig,
  input: unknown,
  { token, amount }: EvmTerms,
): SignedPermit {
  const signed = parsePermitPayload(input);
  const { domain: _domain, ...permit } = signed.permit;
  const collector = collectorFor(network, token);
  if (!collector)
    throw new PaymentRefusedError(
      "unsupported_scheme",
      `${token.symbol} cannot pay by permit on ${network.name}.`,
    );
  if (permit.spender !== collector) {
    throw new PaymentRefusedError(
      "invalid_exact_evm_payload_recipient_mismatch",
      `The permit's spender is ${permit.spender}, not ${collector}.`,
    );
  }
  requireAmount(permit.value, amount);
  return { permit, signature: signed.signature, digest: digestOf(network, token, permit), token };
}

export function draftPermit(
  network: NetworkConfig,
  owner: Address,
  { token, amount }: EvmTerms,
  nonce: bigint,
  deadline: bigint,
): Draft {
  const spender = collectorFor(network, token);
  if (!spender) throw new Error(`${token.symbol} cannot pay by permit on ${network.name}.`);
  const permit = { owner, spender, value: amount, nonce, deadline };
  const digest = digestOf(network, token, permit);
  return {
    asset: token.address,
    payer: owner,
    nonce: permitName(nonce, digest),
    validBefore: deadline + 1n,
    sign: (secret) =>
      toPermitPayload(permit, permitDomain(network, token), signDigest(secret, hexToBytes(digest))),
  };
}

function digestOf(network: NetworkConfig, token: TokenConfig, message: Permit): Hex {
  return hashTypedData({
    domain: permitDomain(network, token),
    types: permitTypes,
    primaryType: "Permit",
    message,
  });
}
