import { type Address, isAddressEqual, zeroAddress } from "viem";
import { labelOf } from "@/lib/protocol/shielded/context";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import type { Feed, FeedDeposit, FeedSpend } from "@/lib/protocol/shielded/feed";
import { changeOf, type Note, noteKeys, noteOf } from "@/lib/protocol/shielded/note";
import type { PoolSecret, RequestSecret } from "@/lib/protocol/shielded/strings";
import type { NoteStatus } from "./types";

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
 * The trails that count. For a request they are the payments of its price. For a link, a stranger's deposit is a gift,
 * since only the secret can move it, and a later one under a hundredth of the largest is ignored.
 */
export function ownTrails(trails: Trail[], held: PoolSecret | RequestSecret): Trail[] {
  if ("amount" in held)
    return trails.filter(({ deposit }) => deposit.depositor === zeroAddress && deposit.value === held.amount);
  const largest = trails[0]?.deposit.value ?? 0n;
  const oldest = trails.reduce((least, { deposit }) => Math.min(least, deposit.depositIndex), Infinity);
  return trails.filter(({ deposit }) => deposit.value * 100n >= largest || deposit.depositIndex === oldest);
}

/**
 * What is left of `depositor`'s deposits, or else of those that count. An exit shows a key that all of a secret's
 * notes of one generation share, so one that would give away another note's claim is made only for `depositor`.
 */
export function trailsToExit(all: Trail[], held: PoolSecret | RequestSecret, depositor?: Address): Trail[] {
  const chosen = depositor
    ? all.filter(({ deposit }) => isAddressEqual(deposit.depositor, depositor))
    : ownTrails(all, held).filter(
        ({ note }) => "amount" in held || all.every(({ spends }) => spends.length <= note.generation),
      );
  return chosen.filter((trail) => remainingIn(trail) > 0n);
}

/** Why there is nothing to exit. */
export function endOf(trails: Trail[]): NoteStatus {
  if (trails.length === 0) return "unfunded";
  return trails.some(({ exited }) => exited) ? "taken_back" : "spent";
}

export function remainingIn({ note, exited }: Trail): bigint {
  return exited ? 0n : note.value;
}

export function exitAddressOf({ deposit, note }: Trail): Address {
  return deposit.depositor === zeroAddress ? note.refuge : deposit.depositor;
}
