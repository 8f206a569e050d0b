import { afterEach, expect, test, vi } from "vitest";
import { Facilitator } from "./facilitator";
import { Settlement } from "./settlement";

const DUPLICATE = { success: false, errorReason: "duplicate_settlement" };

const order = { terms: { scheme: "exact", amount: 1n, report: () => {} }, request: () => ({}) };
const newSettlement = () =>
  new Settlement(
    order as never,
    { facilitators: [new Facilitator({ url: "http://localhost" })], fundsChecked: true },
    1n,
  );

/** A stand-in for a facilitator whose first answer is lost. `answer` is told whether a request repeats that one's key. */
function loseFirstAnswer(answer) {
  const keys = [];
  vi.stubGlobal("fetch", async (_, { headers }) => {
    const key = new Headers(headers).get("idempotency-key");
    if (keys.push(key) === 1) throw new TypeError("fetch failed");
    return Response.json(answer(key !== null && key === keys[0]));
  });
}

afterEach(() => void vi.unstubAllGlobals());

test("duplicate_settlement after a lost answer leaves the payment pending", async () => {
  loseFirstAnswer(() => DUPLICATE);
  const settlement = newSettlement();

  await expect(settlement.settle()).rejects.toMatchObject({ code: "settlement_pending" });
  await expect(settlement.settle()).rejects.toMatchObject({ code: "settlement_pending" });
  expect(settlement.mayHaveCharged).toBe(true);
});

test("a lost success is asked for again under a key that no other settlement has", async () => {
  loseFirstAnswer((repeated) => (repeated ? { success: true, transaction: "0x01" } : DUPLICATE));

  expect(await newSettlement().settle()).toMatchObject({ transaction: "0x01" });
  await expect(newSettlement().settle()).rejects.toMatchObject({ reason: "duplicate_settlement" });
});
