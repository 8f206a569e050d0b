import { randomBytes } from "node:crypto";
import { bn254 } from "@noble/curves/bn254.js";
import { toHex } from "viem";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import { type G1Struct, g1FromStruct, g1ToStruct, g2FromStruct, g2ToStruct } from "@/lib/protocol/bls/evm";
import { digestToG1Karak, hashToG1, mapToG1 } from "@/lib/protocol/bls/hash-to-curve";
import { Fp, G1, G2 } from "@/lib/protocol/bls/points";
import {
  aggregateKeys,
  aggregateSignatures,
  keyPairOf,
  randomSecretKey,
  sign,
} from "@/lib/protocol/bls/signature";
import { type BareChain, startBareChain } from "../harness/bare-chain";
import { type Contract, User } from "../harness/contract";

let chain: BareChain;
let library: Contract;

beforeAll(async () => {
  chain = await startBareChain();
  library = await chain.deployer.deploy(readArtifact("BlsHarness"));
});
afterAll(() => chain?.stop());

const randomPoint = () => G1.BASE.multiply(randomSecretKey());

/** Almost every point of the twisted curve is outside the subgroup. */
function outsideSubgroup() {
  const { Fp2 } = bn254.fields;
  for (let c0 = 1n; ; c0++) {
    const x = { c0, c1: 1n };
    const square = Fp2.add(Fp2.mul(Fp2.sqr(x), x), G2.CURVE().b);
    if (Fp.pow(Fp.add(Fp.sqr(square.c0), Fp.sqr(square.c1)), (Fp.ORDER - 1n) / 2n) !== 1n) continue;
    const y = Fp2.sqrt(square);
    return { x: [x.c1, x.c0], y: [y.c1, y.c0] } as const;
  }
}

describe("the Solidity library", () => {
  test("maps field elements as TypeScript does, those with no inverse included", async () => {
    const half = Fp.inv(2n);
    for (const u of [
      0n,
      1n,
      Fp.ORDER - 1n,
      half,
      Fp.neg(half),
      ...Array.from({ length: 20 }, randomSecretKey),
    ])
      expect(await library.read("mapToG1", u), `u = ${u}`).toEqual(g1ToStruct(mapToG1(u)));
  });

  test.each([0, 1, 32, 135, 136, 137, 1000])("hashes %i bytes as TypeScript does", async (length) => {
    const [message, tag, digest] = [
      randomBytes(length),
      randomBytes(1 + (length % 127)).toString("hex"),
      randomBytes(32),
    ];
    expect(await library.read("hashToG1", toHex(message), tag)).toEqual(g1ToStruct(hashToG1(message, tag)));
    expect(await library.read("digestToG1Karak", toHex(digest))).toEqual(g1ToStruct(digestToG1Karak(digest)));
  });

  test("adds, multiplies, negates and compresses as TypeScript does", async () => {
    const [a, b, times] = [randomPoint(), randomPoint(), randomSecretKey()];
    expect(await library.read("subtractMultiple", g1ToStruct(a), g1ToStruct(b), times)).toEqual(
      g1ToStruct(a.subtract(b.multiply(times))),
    );
    for (const point of [a, a.negate()].map(g1ToStruct))
      expect(await library.read("throughOneWord", point)).toEqual(point);
  });

  test("takes a signature, and no other message, key or malformed point", async () => {
    const [secret, point] = [randomSecretKey(), randomPoint()];
    const [keys, other] = [keyPairOf(secret), keyPairOf(randomSecretKey())];
    const good = {
      signature: g1ToStruct(sign(secret, point)),
      message: g1ToStruct(point),
      g1: g1ToStruct(keys.g1),
      g2: g2ToStruct(keys.g2),
    };
    const verdicts = async (change: object) => {
      const { signature, message, g1, g2 } = { ...good, ...change };
      return [
        await library.read("verify", signature, message, g2),
        await library.read("verifyWithPair", signature, message, g1, g2),
      ];
    };
    const [zeroG1, zeroG2] = [
      { x: 0n, y: 0n },
      { x: [0n, 0n], y: [0n, 0n] },
    ];
    expect(() => g2FromStruct(outsideSubgroup())).toThrow("subgroup");

    expect(await verdicts({})).toEqual([true, true]);
    expect(await verdicts({ g1: g1ToStruct(other.g1) })).toEqual([true, false]);
    for (const [name, change] of Object.entries({
      "another message": { message: g1ToStruct(randomPoint()) },
      "another key": { g1: g1ToStruct(other.g1), g2: g2ToStruct(other.g2) },
      "a signature off the curve": { signature: { ...good.signature, y: good.signature.y + 1n } },
      "an unreduced signature": { signature: { ...good.signature, y: good.signature.y + Fp.ORDER } },
      "a signature and key at infinity": { signature: zeroG1, g1: zeroG1, g2: zeroG2 },
      "a signature and message at infinity": { signature: zeroG1, message: zeroG1 },
      "a key off the curve": { g2: { ...good.g2, y: [1n, 2n] } },
      "a key outside the subgroup": { g2: outsideSubgroup() },
    }))
      expect(await verdicts(change), name).toEqual([false, false]);
  });
});

describe("the operator registry", () => {
  const deployRegistry = () => chain.deployer.deploy(readArtifact("OperatorRegistry"));

  async function applicant(registry: Contract, secret = randomSecretKey()) {
    const user = await User.create(chain.client);
    const keys = keyPairOf(secret);
    const proof = sign(
      secret,
      g1FromStruct(await registry.read<G1Struct>("registrationMessage", user.address)),
    );
    const args = [g1ToStruct(keys.g1), g2ToStruct(keys.g2), g1ToStruct(proof)];
    return { user, secret, keys, args, register: () => registry.as(user).send("register", args) };
  }

  test("needs a proof made with the key, for this operator and this registry", async () => {
    const registry = await deployRegistry();
    const [first, second] = [await applicant(registry), await applicant(registry)];
    await expect(registry.as(second.user).send("register", first.args)).rejects.toThrow(
      "InvalidProofOfPossession",
    );
    await expect((await deployRegistry()).as(first.user).send("register", first.args)).rejects.toThrow(
      "InvalidProofOfPossession",
    );
    await first.register();
    await expect(first.register()).rejects.toThrow("AlreadyRegistered");

    const rogue = [
      g1ToStruct(second.keys.g1.subtract(first.keys.g1)),
      g2ToStruct(second.keys.g2.subtract(first.keys.g2)),
      second.args[2],
    ];
    await expect(registry.as(second.user).send("register", rogue)).rejects.toThrow(
      "InvalidProofOfPossession",
    );

    const twin = await applicant(registry, first.secret);
    await expect(twin.register()).rejects.toThrow("KeyInUse");
    await registry.as(first.user).send("deregister");
    await twin.register();
    expect(await registry.read("isRegistered", first.user.address)).toBe(false);
    expect(await registry.read("keyOf", twin.user.address)).toEqual(first.args[0]);
  });

  test("verifies an aggregate for exactly those who signed", async () => {
    const registry = await deployRegistry();
    const operators = await Promise.all(Array.from({ length: 3 }, () => applicant(registry)));
    for (const operator of operators) await operator.register();
    const [a, b, c] = operators.toSorted((p, q) =>
      Number(BigInt(p.user.address) - BigInt(q.user.address)),
    ) as [Operator, Operator, Operator];
    type Operator = (typeof operators)[number];
    const digest = randomBytes(32);
    const verdict = (named: Operator[], signed: Operator[]) =>
      registry.read(
        "verifyAggregate",
        toHex(digest),
        named.map(({ user }) => user.address),
        g2ToStruct(aggregateKeys(signed.map(({ keys }) => keys.g2))),
        g1ToStruct(aggregateSignatures(signed.map(({ secret }) => sign(secret, digestToG1Karak(digest))))),
      );

    expect(await verdict([a, b, c], [a, b, c])).toBe(true);
    expect(await verdict([a, c], [a, c])).toBe(true);
    expect(await verdict([a, b, c], [a, c])).toBe(false);
    expect(await verdict([], [a])).toBe(false);
    await expect(verdict([a, a], [a, a])).rejects.toThrow("SignersNotAscending");
    await registry.as(c.user).send("deregister");
    await expect(verdict([a, c], [a, c])).rejects.toThrow("NotRegistered");
  });
});
