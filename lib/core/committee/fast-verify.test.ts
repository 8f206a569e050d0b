import { expect, test } from "vitest";
import { hashToG1 } from "@/lib/protocol/bls/hash-to-curve";
import { G1, G2 } from "@/lib/protocol/bls/points";
import { publicKeyOf, randomSecretKey, sign, verify } from "@/lib/protocol/bls/signature";
import { fastVerify } from "./fast-verify";

test("it agrees with the reference on good and bad signatures", async () => {
  for (let i = 0; i < 5; i++) {
    const secret = randomSecretKey();
    const message = hashToG1(Uint8Array.of(i), "test");
    const [signature, key] = [sign(secret, message), publicKeyOf(secret)];
    const cases = [
      [signature, message, key],
      [signature.negate(), message, key],
      [signature, message.double(), key],
      [G1.ZERO, message, G2.ZERO],
    ];
    expect(cases.map((args) => verify(...args))).toEqual([true, false, false, false]);
    expect(await Promise.all(cases.map((args) => fastVerify(...args)))).toEqual([true, false, false, false]);
  }
});
