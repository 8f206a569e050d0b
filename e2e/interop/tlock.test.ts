import { createHash, randomBytes } from "node:crypto";
import { createRequire } from "node:module";
import { buffer, text } from "node:stream/consumers";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { QUICKNET, roundAt } from "@/lib/protocol/timelock/drand";
import { sealFile } from "@/lib/protocol/timelock/sealed-file";
import { inspectFile, open, openFile, sealToDrand } from "@/lib/sdk/timelock";
import { closeOrigins, startOrigin } from "../harness/origin";

const require = createRequire(import.meta.url);
const tlock = require("tlock-js");
// tlock-js's own copy, so that the beacons share no mistake with our side.
const { bls12_381 } = createRequire(require.resolve("tlock-js"))("@noble/curves/bls12-381");

const sha256 = (bytes) => createHash("sha256").update(bytes).digest();
const secret = bls12_381.utils.randomPrivateKey();
const drand = {
  hash: randomBytes(32).toString("hex"),
  publicKey: Buffer.from(bls12_381.getPublicKeyForShortSignatures(secret)).toString("hex"),
  genesis: Math.floor(Date.now() / 1000) - 3000,
  period: 3,
};
const [PAST, FUTURE] = [700, 1_000_000];

function beacon(round) {
  const message = sha256(Buffer.from(round.toString(16).padStart(16, "0"), "hex"));
  const signature = Buffer.from(
    bls12_381.signShortSignature(message, secret, { DST: "BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_" }),
  );
  return { round, signature: signature.toString("hex"), randomness: sha256(signature).toString("hex") };
}

let standIn;
let client;

beforeAll(async () => {
  // tlock-js prints each beacon.
  vi.spyOn(console, "log").mockImplementation(() => {});
  const info = {
    hash: drand.hash,
    public_key: drand.publicKey,
    genesis_time: drand.genesis,
    period: drand.period,
    schemeID: "bls-unchained-g1-rfc9380",
  };
  standIn = await startOrigin((response, { url }) => {
    if (url === `/${drand.hash}/info`) return response.end(JSON.stringify(info));
    const round = Number(url.replace(`/${drand.hash}/public/`, ""));
    if (round < roundAt(drand, new Date())) return response.end(JSON.stringify(beacon(round)));
    return response.writeHead(round ? 425 : 404).end();
  });
  client = new tlock.HttpChainClient(new tlock.HttpCachingChain(`${standIn.url}/${drand.hash}`));
});
afterAll(closeOrigins);

const ours = (round, bytes) => sealFile({ drand, round }, new Blob([bytes]), { armor: true }).then(text);
const openOurs = (file) => open(new Blob([file]), { drandUrl: `${standIn.url}/` });

test.each([1, 1000, 65_536, 65_537, 150_000])(
  "each side opens the other's file of %i bytes",
  async (size) => {
    const bytes = randomBytes(size);
    const theirs = await tlock.timelockEncrypt(PAST, bytes, client);
    expect((await buffer(await openOurs(theirs))).equals(bytes)).toBe(true);
    expect(bytes.equals(await tlock.timelockDecrypt(await ours(PAST, bytes), client))).toBe(true);
  },
);

test("each side refuses the other's file before its round", async () => {
  const theirs = await tlock.timelockEncrypt(FUTURE, Buffer.from("later"), client);
  await expect(openOurs(theirs)).rejects.toMatchObject({ code: "too_early" });
  await expect(tlock.timelockDecrypt(await ours(FUTURE, "later"), client)).rejects.toThrow("too early");
});

test.each([beacon(PAST + 1).signature, "00", ""])("a wrong beacon is refused (%#)", async (wrong) => {
  const file = new Blob([await ours(PAST, "hello")]);
  await expect(openFile(file, wrong)).rejects.toThrow("The beacon does not open this file");
});

test("a file for quicknet names tlock-js's chain and round, and is refused early without a request", async () => {
  const info = tlock.defaultChainInfo;
  expect(QUICKNET).toEqual({
    hash: info.hash,
    publicKey: info.public_key,
    genesis: info.genesis_time,
    period: info.period,
  });

  const round = tlock.roundAt(Date.now(), info) + 1000;
  const file = await buffer(await sealToDrand(new Date(tlock.roundTime(info, round)), new Blob(["later"])));
  expect(await inspectFile(new Blob([file]))).toMatchObject({ scheme: "tlock", round, chainHash: info.hash });
  const asked = standIn.requests.length;
  await expect(openOurs(file)).rejects.toThrow("This file opens at");
  expect(standIn.requests).toHaveLength(asked);
});

test("a time in the past is refused", async () => {
  await expect(sealToDrand(new Date(1000), new Blob(["late"]))).rejects.toThrow("already public");
});
