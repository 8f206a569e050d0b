import { createHash } from "node:crypto";
import { isContract } from "@/lib/protocol/stellar/networks";
import { readClassicPayment } from "@/lib/protocol/stellar/read-classic";
import { readTransfer } from "@/lib/protocol/stellar/read-transfer";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Follower } from "../follower";
import { type Authorization, type Peeked, SEQUENCE_COUNTER, type Terms } from "../rail";
import { enqueueSubmission } from "../submissions";
import { type Identity, identifyClassic, identifyTransfer } from "./identify";
import { assetOf, type Parts } from "./parts";
import type { Detail } from "./trace";
import { type Checked, verifyClassic, verifyTransfer } from "./verify";

/** No payment may last longer, whatever its offer allows. */
const MAX_SECONDS = 86_400;

type Read = Identity & {
  payer: string;
  validBefore: bigint;
  signatures: Buffer[];
  check: () => Promise<Checked>;
};

export function readAuthorization(
  parts: Parts,
  follower: Follower<Detail>,
  payload: unknown,
  terms: Terms,
): Authorization {
  const { network } = parts;
  const { turn, nonce, detail, payer, validBefore, signatures, check } = read(parts, payload, terms);
  const id = { asset: terms.token.address, payer, nonce };
  return {
    ...terms,
    ...id,
    validBefore,
    fingerprint: createHash("sha256").update(Buffer.concat(signatures)).digest("hex"),
    verify: async () => {
      const { funds, request, validBefore: bound } = await check();
      return {
        funds,
        validBefore: bound,
        byContract: isContract(payer),
        lines: [
          { counter: `${SEQUENCE_COUNTER}${network.id} ${payer} ${turn}`, amount: 1n, cap: 1n },
          { counter: `payer ${network.id} ${id.asset} ${payer}`, amount: terms.amount, funds },
        ],
        catchUp: () => follower.rail.reach(funds.block),
        submit: async (tx, _paymentId, { sponsor } = {}) => {
          await follower.follow(tx, { ...id, detail, fromBlock: funds.block });
          const maxFee = request.kind === "classic" ? 2 * request.bid : network.maxFee;
          return enqueueSubmission(parts, tx, { request, sponsor, maxFee });
        },
      };
    },
  };
}

export function peek({ network: { known } }: Parts, payload: unknown): Peeked {
  const signed = isClassic(payload) ? readClassicPayment(known, payload) : readTransfer(known, payload);
  const { nonce } = "hash" in signed ? identifyClassic(signed) : identifyTransfer(signed);
  return { payer: signed.from, amount: signed.amount, nonce, payTo: signed.to, asset: signed.contract };
}

function read(parts: Parts, payload: unknown, terms: Terms): Read {
  const { known } = parts.network;
  const asset = assetOf(parts.network, terms.token);
  const wanted = { ...terms, asset, facilitators: new Set(parts.keys.lanes().keys()) };
  const maxSeconds = Math.min(terms.maxTimeoutSeconds ?? MAX_SECONDS, MAX_SECONDS);
  const version = isClassic(payload) ? 1 : 2;
  if ((terms.x402Version ?? version) !== version) {
    throw new PaymentRefusedError(
      "invalid_payload",
      "On Stellar, a v2 payload has `transaction` and a v1 payload has `signedTxXdr`.",
    );
  }

  if (version === 1) {
    const signed = readClassicPayment(known, payload, wanted);
    return {
      ...identifyClassic(signed),
      payer: signed.from,
      validBefore: signed.maxTime + 1n,
      signatures: signed.envelope.signatures().map((one) => one.toXDR()),
      check: () => verifyClassic(parts, signed, asset, maxSeconds),
    };
  }
  const signed = readTransfer(known, payload, wanted);
  return {
    ...identifyTransfer(signed),
    payer: signed.from,
    validBefore: BigInt(Math.ceil(Date.now() / 1000 + maxSeconds)),
    signatures: [signed.entry.credentials().address().signature().toXDR()],
    check: () => verifyTransfer(parts, signed, asset, maxSeconds),
  };
}

function isClassic(payload: unknown): boolean {
  return typeof payload === "object" && payload !== null && "signedTxXdr" in payload;
}
