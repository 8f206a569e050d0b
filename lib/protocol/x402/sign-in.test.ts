import { createSiweMessage } from "viem/siwe";
import { expect, test } from "vitest";
import { answerChallenge, SIGN_IN, signInMessage } from "./sign-in";

const address = "0x209693Bc6afc0C5328bA36FaF03C514EF312287C";
const called = new URL("https://api.example.com/a");
const info = {
  domain: called.host,
  uri: called.href,
  version: "1",
  nonce: "abcdef123456",
  issuedAt: "2026-01-01T00:00:00.000Z",
};
const supportedChains = [
  { chainId: "solana:x", type: "ed25519" },
  { chainId: "eip155:8453", type: "eip191" },
];
const answer = (changes) =>
  answerChallenge({ [SIGN_IN]: { info: { ...info, ...changes }, supportedChains } }, called, address);

test.each([{}, { statement: "Hello", requestId: "7", resources: [called.href] }, { uri: called.origin }])(
  "the message for %j is the one that viem writes",
  (changes) => {
    const fields = { ...info, ...changes, address, chainId: 8453, issuedAt: new Date(info.issuedAt) };
    expect(signInMessage(answer(changes))).toBe(createSiweMessage(fields));
  },
);

test.each([
  { domain: "bank.example.com" },
  { uri: "https://bank.example.com/a" },
  { uri: "https://api.example.com.bank.example.com/a" },
  { statement: "Hello\n\nURI: https://bank.example.com" },
  { nonce: 5 },
  { resources: "a" },
])("a challenge with %j is not answered", (changes) => {
  expect(answer(changes)).toBeUndefined();
});

test.each([undefined, null, 5, {}, { [SIGN_IN]: { info, supportedChains: [null] } }])(
  "%j holds no challenge",
  (extensions) => {
    expect(answerChallenge(extensions, called, address)).toBeUndefined();
  },
);
