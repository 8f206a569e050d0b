import type { SignedClassicPayment } from "@/lib/protocol/stellar/read-classic";
import type { Detail } from "./trace";

/**
 * A payment's `nonce` is its `turn`, of which the network honours one, and then the hash of what its payer signed.
 * So no change to an envelope makes a second payment, and two that compete are told apart.
 */
export type Identity = { turn: string; nonce: string; detail: Detail };

type Paid = { to: string; amount: bigint };

export function identifyTransfer(
  transfer: Paid & { nonce: bigint; digest: string; expirationLedger: number },
): Identity {
  const { to, amount, nonce, digest, expirationLedger } = transfer;
  const turn = `nonce ${nonce}:`;
  return {
    turn,
    nonce: turn + digest,
    detail: { kind: "transfer", to, amount: String(amount), nonce: String(nonce), digest, expirationLedger },
  };
}

export function identifyClassic(
  payment: Paid & Pick<SignedClassicPayment, "hash" | "sequence" | "maxTime">,
): Identity {
  const { to, amount, hash, sequence, maxTime } = payment;
  const turn = classicTurn(sequence);
  return {
    turn,
    nonce: turn + hash,
    detail: {
      kind: "classic",
      to,
      amount: String(amount),
      hash,
      sequence: String(sequence),
      maxTime: Number(maxTime),
    },
  };
}

export function classicTurn(sequence: bigint): string {
  return `sequence ${sequence}:`;
}
