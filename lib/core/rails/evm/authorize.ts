import { createHash } from "node:crypto";
import type { Address } from "viem";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { TokenConfig } from "../../config/config";
import type { Funds, Line } from "../../ledger/ledger";
import type { CallRequest, Relayer } from "../../relayer/relayer";
import type { Watcher } from "../../watcher/watcher";
import { type Authorization, type Verified } from "../rail";
import { verifyConfidential } from "./confidential/verify-confidential";
import type { EvmTerms } from "./terms";
import { isPermitPayload, permitName, permitTurn, readSignedPermit } from "./permit";
import { isPermit2Payload, permit2Name, readSignedPermit2 } from "./permit2/read-permit2";
import { verifyPermit2 } from "./permit2/verify-permit2";
import { readSignedTransfer } from "./read-payment";
import { verifyPermit } from "./verify-permit";
import { type Verifier, verifyTransfer } from "./verify-transfer";

export type Parts = Pick<Verifier, "chain" | "readState"> & {
  relayer: Relayer;
  watcher: Watcher;
  digester: (token: TokenConfig) => Verifier["digest"];
};

type Extensions = Record<string, unknown>;

/** Reads a payload of any kind against its terms. */
export function readAuthorization(
  parts: Parts,
  payload: unknown,
  terms: EvmTerms,
  extensions?: Extensions,
): Authorization {
  if (terms.token.confidential && (isPermit2Payload(payload) || isPermitPayload(payload))) {
    throw new PaymentRefusedError(
      "unsupported_scheme",
      `${terms.token.symbol} is confidential, and pays by EIP-3009 only.`,
    );
  }
  if (terms.upto || isPermit2Payload(payload)) return byPermit2(parts, payload, terms, extensions);
  return isPermitPayload(payload) ? byPermit(parts, payload, terms) : byTransfer(parts, payload, terms);
}

function byTransfer(parts: Parts, payload: unknown, terms: EvmTerms): Authorization {
  const { token } = terms;
  const signed = readSignedTransfer(payload, terms);
  if (!token.signatures.includes("eip3009")) {
    throw new PaymentRefusedError(
      "unsupported_scheme",
      `${token.symbol} has no EIP-3009. Pay with a permit, or with another token.`,
    );
  }
  const { from: payer, nonce, validBefore } = signed.authorization;
  const verifier = { chain: parts.chain, readState: parts.readState, token, digest: parts.digester(token) };
  return {
    ...terms,
    asset: token.address,
    payer,
    nonce,
    validBefore,
    fingerprint: fingerprintOf(signed.signature),
    verify: async () =>
      token.confidential
        ? verifyConfidential(parts, token, signed)
        : toVerified(parts, payer, terms, await verifyTransfer(verifier, signed)),
  };
}

function byPermit(parts: Parts, payload: unknown, terms: EvmTerms): Authorization {
  const { network } = parts.chain;
  const signed = readSignedPermit(network, payload, terms);
  const { owner: payer, nonce, deadline } = signed.permit;
  const asset = terms.token.address;
  const turn = permitTurn(network, asset, payer, nonce);
  return {
    ...terms,
    asset,
    payer,
    nonce: permitName(nonce, signed.digest),
    validBefore: deadline + 1n,
    fingerprint: fingerprintOf(signed.signature),
    unaddressed: signed.digest,
    verify: async () =>
      toVerified(parts, payer, terms, await verifyPermit(parts.chain, signed, terms.payTo as Address), [
        turn,
      ]),
  };
}

function byPermit2(parts: Parts, payload: unknown, terms: EvmTerms, extensions?: Extensions): Authorization {
  const signed = readSignedPermit2(parts.chain.network, parts.relayer.address, payload, terms);
  const { from: payer, nonce, deadline } = signed.authorization;
  return {
    ...terms,
    asset: terms.token.address,
    payer,
    nonce: permit2Name(nonce),
    validBefore: deadline + 1n,
    fingerprint: fingerprintOf(signed.signature),
    verify: async () => {
      const verified = await verifyPermit2(parts.chain, signed, extensions);
      return toVerified(parts, payer, terms, verified, verified.lines);
    },
  };
}

function toVerified(
  { chain, relayer, watcher }: Parts,
  payer: string,
  { token, amount }: EvmTerms,
  {
    funds,
    call,
    byContract = false,
  }: { funds: Funds; byContract?: boolean; call: (charge?: bigint) => CallRequest },
  otherLines: Line[] = [],
): Verified {
  return {
    funds,
    byContract,
    lines: [...otherLines, { counter: `payer ${chain.network.id} ${token.address} ${payer}`, amount, funds }],
    catchUp: () => watcher.reach(funds.block),
    submit: (tx, _paymentId, { charge, sponsor } = {}) => relayer.enqueue(tx, { ...call(charge), sponsor }),
  };
}

function fingerprintOf(signature: string): string {
  return createHash("sha256").update(signature).digest("hex");
}
