import { expect, test } from "vitest";
import { REQUEST_KINDS } from "@/lib/protocol/confidential/requests";
import { createBatchChooser } from "./choose-batch";

/** A stand-in for the contract's queue, whose head is request 1. */
function newQueue(kinds) {
  const steps = kinds.map((kind) => ({ request: { kind: REQUEST_KINDS.indexOf(kind), outcome: 0 } }));
  const choose = createBatchChooser(async (lastId) => {
    const read = steps.slice(0, Number(lastId));
    return { firstId: 1n, steps: read, digest: JSON.stringify(read) };
  });
  return { steps, size: async (queued = steps.length) => (await choose(1n, BigInt(queued))).steps.length };
}

test("a batch holds at most 16, and does not grow while members catch up", async () => {
  const kinds = Array(20).fill("transfer");
  expect(await newQueue(kinds).size()).toBe(16);
  const queue = newQueue(kinds);
  expect([await queue.size(2), await queue.size(9)]).toEqual([2, 2]);
});

test("once a release has spoilt a batch, the next stops short of any mint but its first request", async () => {
  const queue = newQueue(["mint", "transfer", "mint", "transfer", "mint"]);
  expect(await queue.size()).toBe(5);
  queue.steps[4].request.outcome = 5;
  expect(await queue.size()).toBe(2);
});

test("mints that were released already do not cut a batch short", async () => {
  const queue = newQueue(["transfer", "mint", "mint", "transfer", "mint"]);
  await queue.size();
  for (const i of [1, 2]) queue.steps[i].request.outcome = 5;
  expect(await queue.size()).toBe(4);
});
