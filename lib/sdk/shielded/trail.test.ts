import { getAddress, zeroAddress } from "viem";
import { expect, test } from "vitest";
import { labelOf } from "@/lib/protocol/shielded/context";
import { noteKeys, noteOf } from "@/lib/protocol/shielded/note";
import { findTrails, ownTrails, trailsToExit } from "./trail";

const [pool, funder, stranger] = ["aa", "bb", "cc"].map((byte) => getAddress(`0x${byte.repeat(20)}`));
const link = { chainId: 84532, pool, secret: `0x${"11".repeat(32)}` };

/** Each deposit is its depositor, its value, and how much of it has been claimed. */
function trailsOf(...made) {
  const deposits = made.map(([depositor, value], depositIndex) => ({ depositor, value, depositIndex }));
  const nullifiers = deposits.map(
    ({ value }, index) => noteOf(noteKeys(link.secret), value, labelOf(link, index)).nullifier,
  );
  const findSpend = (nullifier) => {
    const amount = made[nullifiers.indexOf(nullifier)]?.[2];
    return amount && { nullifier, amount };
  };
  return findTrails({ findDeposits: () => deposits, findSpend, hasExited: () => false }, link);
}

const indexes = (trails) => trails.map(({ deposit }) => deposit.depositIndex);

test("only a payment of its price counts for a request", () => {
  const trails = trailsOf([zeroAddress, 1n], [stranger, 500n], [zeroAddress, 90_000n], [zeroAddress, 500n]);
  expect(indexes(ownTrails(trails, { ...link, amount: 500n }))).toEqual([3]);
});

test("later dust does not count for a link, and a large gift does not hide its first deposit", () => {
  expect(indexes(ownTrails(trailsOf([funder, 500n], [stranger, 4n]), link))).toEqual([0]);
  expect(indexes(ownTrails(trailsOf([funder, 500n], [stranger, 90_000n]), link))).toEqual([1, 0]);
});

test("an exit that would give away another deposit's claim is made only when asked for", () => {
  const claimed = trailsOf([funder, 500n, 500n], [stranger, 400n]);
  expect(trailsToExit(claimed, link)).toEqual([]);
  expect(indexes(trailsToExit(claimed, link, stranger))).toEqual([1]);
  expect(indexes(trailsToExit(trailsOf([funder, 500n, 200n], [stranger, 400n]), link))).toEqual([0]);
});
