import { type Address, zeroAddress } from "viem";
import { labelOf } from "@/lib/protocol/shielded/context";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import type { Feed, FeedDeposit, FeedSpend } from "@/lib/protocol/shielded/feed";
import { changeOf, type Note, noteKeys, noteOf } from "@/lib/protocol/shielded/note";
import type { PoolSecret } from "@/lib/protocol/shielded/strings";

/** A pool's past, from the gateway's feed or from the chain's logs. */
export type History = Pick<Feed, "findDeposits" | "findSpend" | "hasExited">;

/** One deposit, followed through its change notes to the last. */
export type Trail = {
  deposit: FeedDeposit;
  spends: FeedSpend[];
  note: Note;
  leafIndex: number;
  exited: boolean;
};

/** One for each deposit to the secret, largest first. Anyone can copy a precommitment, so there may be several. */
export function findTrails(history: History, held: PoolSecret): Trail[] {
  const keys = noteKeys(held.secret);
  const trails = history.findDeposits(keys.precommitment).map((deposit): Trail => {
    const spends: FeedSpend[] = [];
    let note = noteOf(keys, deposit.value, labelOf(held, deposit.depositIndex));
    for (let spend; (spend = history.findSpend(note.nullifier));) {
      if (spend.amount > note.value)
        throw new ShieldedError("gateway_lied", "The pool's feed has a spend of more than its note held.");
      spends.push(spend);
      note = changeOf(held.secret, note, spend.amount);
    }
    const { leafIndex } = spends.at(-1) ?? deposit;
    return { deposit, spends, note, leafIndex, exited: history.hasExited(note.nullifier) };
  });
  return trails.sort((one, other) => Number(other.deposit.value - one.deposit.value));
}

/**
 * Only the secret can move a stranger's deposit to it, so that is a gift. One under a hundredth of the largest is
 * ignored: it would make a claimed link look open, and its exit would give away which claim was the link's.
 */
export function withoutDust(trails: Trail[]): Trail[] {
  const largest = trails[0]?.deposit.value ?? 0n;
  return trails.filter(({ deposit }) => deposit.value * 100n >= largest);
}

export function remainingIn({ note, exited }: Trail): bigint {
  return exited ? 0n : note.value;
}

export function exitAddressOf({ deposit, note }: Trail): Address {
  return deposit.depositor === zeroAddress ? note.refuge : deposit.depositor;
}
