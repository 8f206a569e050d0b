import fc from "fast-check";
import { expect, test } from "vitest";
import { QUICKNET, roundAt, timeOfRound } from "./drand";

test("the round for a time is the first that is not published before it", () => {
  fc.assert(
    fc.property(
      fc.date({ min: new Date("2024-01-01"), max: new Date("2200-01-01"), noInvalidDate: true }),
      (time) => {
        const round = roundAt(QUICKNET, time);
        expect(timeOfRound(QUICKNET, round).getTime()).toBeGreaterThanOrEqual(time.getTime());
        expect(timeOfRound(QUICKNET, round - 1).getTime()).toBeLessThan(time.getTime());
      },
    ),
  );
});

test("round 1 is at genesis", () => {
  expect(timeOfRound(QUICKNET, 1)).toEqual(new Date("2023-08-23T15:09:27Z"));
  expect(roundAt(QUICKNET, new Date(0))).toBe(1);
});
