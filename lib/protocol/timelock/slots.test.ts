import { randomBytes } from "@noble/curves/utils.js";
import { expect, test } from "vitest";
import { G1 } from "../bls/points";
import { publicKeyOf, randomSecretKey, sign } from "../bls/signature";
import { conditionPoint } from "./condition";
import { decrypt } from "./ibe";
import { distanceScheduler, openFromSlots, sealToSlots } from "./slots";

const secret = randomSecretKey();
const plan = {
  chainId: 84532,
  publicKey: publicKeyOf(secret),
  currentHeight: 100n,
  threshold: 3,
  count: 4,
  scheduler: distanceScheduler(20n),
};
const keyOf = (value) => sign(secret, conditionPoint(84532, { kind: "height", value }));
const secretsOf = (heights) => new Map(heights.map((height) => [height, keyOf(height)]));
const heightsOf = ({ slots }) => slots.map(({ height }) => height);
const message = randomBytes(1000);
const sealed = sealToSlots(plan, message);
const heights = heightsOf(sealed);

test("the default schedule is even, and ends at its distance", () => {
  expect(heights).toEqual([105n, 110n, 115n, 120n]);
  expect(distanceScheduler(3n).schedule(3, 0n)).toEqual([1n, 2n, 3n]);
  expect(() => distanceScheduler(2n).schedule(3, 0n)).toThrow("3 slots do not fit in 2 blocks");
});

test.each([0, 1, 2, 3])("three slots open the message without slot %i, and two do not", (missing) => {
  const three = heights.toSpliced(missing, 1);
  expect(openFromSlots(sealed, secretsOf(three))).toEqual(message);
  expect(() => openFromSlots(sealed, secretsOf(three.slice(1)))).toThrow(
    "2 of the message's slots are open, and it needs 3",
  );
});

test("two slots do not open it even if the message claims that they are enough", () => {
  expect(() => openFromSlots({ ...sealed, threshold: 2 }, secretsOf(heights))).toThrow("damaged");
});

test("exactly t shares are used, so a later slot is never read", () => {
  const slots = sealed.slots.with(3, { height: 120n, share: null });
  expect(openFromSlots({ ...sealed, slots }, secretsOf(heights))).toEqual(message);
});

test.each([
  ["another slot's", keyOf(110n)],
  ["at infinity", G1.ZERO],
])("a secret that is %s is passed over", (_, wrong) => {
  expect(openFromSlots(sealed, secretsOf(heights).set(105n, wrong))).toEqual(message);
});

test("a changed payload is refused", () => {
  const payload = sealed.payload.with(5, sealed.payload[5] ^ 1);
  expect(() => openFromSlots({ ...sealed, payload }, secretsOf(heights))).toThrow("damaged");
});

test("the same message is sealed with a new key and new shares each time", () => {
  const again = sealToSlots(plan, message);
  const firstShare = ({ slots }) => decrypt(84532, slots[0].share, keyOf(105n));
  expect(again.payload).not.toEqual(sealed.payload);
  expect(firstShare(again)).not.toEqual(firstShare(sealed));
});

test("a custom scheduler chooses the blocks", () => {
  const scheduler = {
    schedule: (count, now) => Array.from({ length: count }, (_, i) => now + 2n ** BigInt(count - i)),
  };
  const custom = sealToSlots({ ...plan, scheduler }, message);
  expect(heightsOf(custom)).toEqual([116n, 108n, 104n, 102n]);
  expect(openFromSlots(custom, secretsOf([102n, 104n, 108n]))).toEqual(message);
});

test.each([
  ["too few", [101n, 102n, 103n]],
  ["repeated", [101n, 102n, 103n, 103n]],
  ["past", [100n, 101n, 102n, 103n]],
])("a schedule of %s heights is refused", (_, chosen) => {
  expect(() => sealToSlots({ ...plan, scheduler: { schedule: () => chosen } }, message)).toThrow(
    "4 different heights above 100",
  );
});
