import { once } from "node:events";
import { PassThrough, Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { publicKeyOf } from "@/lib/protocol/bls/signature";
import { sealAnswer } from "./embargo";

const lock = { chainId: 84532, publicKey: publicKeyOf(7n), condition: { kind: "time", value: 100n } };
const seal = (body, status = 200, headers = {}) =>
  sealAnswer({ status, headers, body }, { until: new Date(100_000), lock });

test("a buyer who does not read holds the origin back, and one who hangs up lets it go", async () => {
  let chunks = 0;
  const origin = new Readable({ read: () => origin.push(++chunks > 200 ? null : Buffer.alloc(64 * 1024)) });
  const { body } = await seal(origin);
  for (let turn = 0; turn < 300; turn++) await nextTurn();
  expect(chunks).toBeLessThan(20);
  body.destroy();
  await expect.poll(() => origin.destroyed).toBe(true);
});

test("a silent origin is let go too", async () => {
  const origin = new PassThrough();
  (await seal(origin)).body.destroy();
  await expect.poll(() => origin.destroyed).toBe(true);
});

test("an origin that breaks off shows before anything is read, so that it is not charged for", async () => {
  const origin = new PassThrough();
  origin.write(Buffer.alloc(1024 * 1024));
  const { body } = await seal(origin);
  origin.destroy(new Error("reset"));
  await once(body, "error");
  expect(body.errored).toBeInstanceOf(Error);
});

test("an origin's error keeps its status, and none of its words", async () => {
  const headers = { "x-winner": "the winner", "retry-after": "5" };
  const answer = await seal(Readable.from([Buffer.from("Too late: the winner is known")]), 409, headers);
  expect(answer).toMatchObject({ status: 409, headers: { "retry-after": "5" } });
  expect(JSON.stringify(answer.headers) + (await text(answer.body))).not.toContain("winner");
});
