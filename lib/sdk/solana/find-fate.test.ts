import { expect, test } from "vitest";
import { findFate } from "./find-fate";

const watched = { account: "payer", signature: new Uint8Array(64), afterSlot: 500, lastHeight: 650 };

test.each([
  [500, "dead"],
  [501, "used"],
])(
  "an expired payment from slot 500 that a node with slots from %i does not list is %s",
  async (first, fate) => {
    const answers = {
      getEpochInfo: { blockHeight: 900, absoluteSlot: 900 },
      getSignaturesForAddress: [],
      getFirstAvailableBlock: first,
    };

    expect(await findFate(async (method) => answers[method], watched)).toBe(fate);
  },
);
