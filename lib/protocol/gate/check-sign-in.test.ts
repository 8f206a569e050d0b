import { verifyMessage } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { afterEach, expect, test, vi } from "vitest";
import { encodeHeader } from "../x402/headers";
import { answerChallenge, SIGN_IN, signInMessage } from "../x402/sign-in";
import { CHALLENGE_SECONDS, challengeFor, checkSignIn } from "./check-sign-in";

const URL_A = "https://api.example.com/a";
const wallet = privateKeyToAccount(generatePrivateKey());
const spent = new Set();
const signIn = {
  secret: new Uint8Array(32).fill(1),
  verifySignature: (signed) => verifyMessage(signed).catch(() => false),
  spendNonce: async (nonce) => !spent.has(nonce) && Boolean(spent.add(nonce)),
};

async function prove(url = URL_A, changes = {}) {
  const extensions = { [SIGN_IN]: challengeFor(signIn, { url }, "eip155:84532") };
  const proof = { ...answerChallenge(extensions, new URL(url), wallet.address), ...changes };
  return encodeHeader({ ...proof, signature: await wallet.signMessage({ message: signInMessage(proof) }) });
}

const check = (header, url = URL_A, by = signIn) => checkSignIn(by, { url, header: () => header });

afterEach(() => vi.useRealTimers());

test.each([URL_A, "http://[::1]:3000/a|b[0]"])("a signed challenge for %s works once", async (url) => {
  const header = await prove(url);
  expect(await check(header, url)).toBe(wallet.address);
  expect(await check(header, url)).toBeUndefined();
});

test("it works for no other URL or seller, and such tries do not use it up", async () => {
  const header = await prove();
  expect(await check(header, "https://api.example.com/b")).toBeUndefined();
  expect(await check(header, "https://other.example.com/a")).toBeUndefined();
  expect(await check(header, URL_A, { ...signIn, secret: new Uint8Array(32) })).toBeUndefined();
  expect(await check(header)).toBe(wallet.address);
});

test("it expires, whatever the proof says", async () => {
  const headers = [await prove(), await prove(URL_A, { expirationTime: "2100-01-01T00:00:00.000Z" })];
  vi.setSystemTime(Date.now() + CHALLENGE_SECONDS * 1000);
  for (const header of headers) expect(await check(header)).toBeUndefined();
});

test("another wallet's address, a made-up nonce and unreadable headers sign nobody in", async () => {
  const address = privateKeyToAccount(generatePrivateKey()).address;
  const headers = [await prove(URL_A, { address }), await prove(URL_A, { nonce: "f".repeat(32) })];
  for (const header of [...headers, undefined, "%%%", encodeHeader(null), "A".repeat(20_000)])
    expect(await check(header)).toBeUndefined();
});
