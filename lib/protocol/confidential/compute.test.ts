import { concat, keccak256, maxUint256, pad, size, toHex, zeroAddress, zeroHash } from "viem";
import { expect, test } from "vitest";
import { g2ToHex } from "../bls/evm";
import { publicKeyOf, randomSecretKey, sign } from "../bls/signature";
import { encryptAmount } from "./amount";
import { computeCallback, secretNames } from "./compute";
import { OUTCOMES, REQUEST_KINDS } from "./requests";
import { MAX_AMOUNT } from "./seal";
import { secretPoint } from "./secret-point";
import { openBalance, randomViewerKey, viewerKeyFromSignature, viewerKeyOf } from "./viewer";

const secret = randomSecretKey();
const committeeKey = g2ToHex(publicKeyOf(secret));
const [token, alice, bob, carol] = [1, 2, 3, 4].map((n) => pad(toHex(n), { size: 20 }));
const place = { chainId: 84532, token };
const NO_KEY = { x: zeroHash, y: zeroHash };
const EMPTY = { viewer: zeroAddress, version: 0n, forCommittee: [zeroHash, zeroHash] };
const viewer = randomViewerKey();

const mint = (to, value) => ({ kind: "mint", from: zeroAddress, to, value });
const transfer = (from, to, value) => ({ kind: "transfer", from, to, value });
const encrypted = (from, to, amount, more = {}) => ({
  kind: "encrypted",
  from,
  to,
  amount,
  value: maxUint256,
  ...more,
});
const encrypt = (value, sender, more = {}) =>
  encryptAmount(value, committeeKey, { ...place, sender, ...more });

/** Stands in for the contract's storage. Every holder starts with the same viewer, and the whole key stands in for its shares. */
function newBook() {
  const accounts = new Map();
  const keys = new Map([alice, bob, carol].map((holder) => [holder, viewer.publicKey]));
  let count = 0;
  const batchOf = (requests) => ({
    ...place,
    firstId: 1n,
    digest: keccak256(toHex(++count)),
    steps: requests.map(({ kind, key, ...request }) => ({
      request: { kind: REQUEST_KINDS.indexOf(kind), outcome: 0, payer: request.from, ...request },
      from: accounts.get(request.from) ?? EMPTY,
      to: accounts.get(request.to) ?? EMPTY,
      fromKey: keys.get(request.from) ?? NO_KEY,
      toKey: key ?? keys.get(request.to) ?? NO_KEY,
    })),
  });
  const compute = (batch) =>
    computeCallback(batch, (name) => {
      expect(secretNames(batch)).toContain(name);
      return sign(secret, secretPoint(batch, name));
    });
  return {
    accounts,
    batchOf,
    compute,
    run(...requests) {
      const { outcomes, balances } = compute(batchOf(requests));
      for (const balance of balances) accounts.set(balance.holder, { ...balance, version: 1n });
      return outcomes.map((code) => OUTCOMES[code]);
    },
    read: (holder, { privateKey } = viewer) =>
      openBalance(concat(accounts.get(holder).forViewer), privateKey, { ...place, holder }),
  };
}

test("requests run in order, and one that fails leaves the others alone", () => {
  const book = newBook();
  book.run(mint(alice, 100n));
  expect(
    book.run(
      encrypted(alice, bob, encrypt(60n, alice)),
      transfer(alice, bob, 41n),
      transfer(bob, carol, 50n),
      transfer(alice, alice, 40n),
      transfer(alice, alice, 41n),
      { ...mint(alice, 7n), outcome: OUTCOMES.indexOf("released") },
      { kind: "burn", from: carol, to: bob, value: 5n },
      transfer(bob, alice, maxUint256),
    ),
  ).toEqual([
    "done",
    "insufficient_balance",
    "done",
    "done",
    "insufficient_balance",
    "released",
    "done",
    "insufficient_balance",
  ]);
  expect([alice, bob, carol].map((holder) => book.read(holder))).toEqual([40n, 10n, 45n]);
});

test("an amount opens only for its own chain, token and sender, and unchanged", () => {
  const book = newBook();
  book.run(mint(alice, 100n), mint(bob, 100n));
  const good = encrypt(5n, alice);
  const bad = [
    encrypt(5n, bob),
    encrypt(5n, alice, { chainId: 1 }),
    encrypt(5n, alice, { token: carol }),
    encryptAmount(5n, g2ToHex(publicKeyOf(7n)), { ...place, sender: alice }),
    good.slice(0, -1) + (good.endsWith("0") ? "1" : "0"),
    concat([good.slice(0, 258), book.accounts.get(bob).forCommittee[1]]),
    `0x${"00".repeat(160)}`,
    `0x${"ff".repeat(160)}`,
    `0x${"01".repeat(160)}`,
  ];
  expect(book.run(...bad.map((amount) => encrypted(alice, carol, amount)))).toEqual(
    bad.map(() => "malformed_amount"),
  );
  expect(
    book.run(
      encrypted(alice, carol, good, { payer: bob }),
      encrypted(alice, carol, bad[0], { payer: bob, value: 4n }),
      encrypted(alice, carol, bad[0], { payer: bob, value: 5n }),
    ),
  ).toEqual(["malformed_amount", "allowance_exceeded", "done"]);
  expect(book.read(carol)).toBe(5n);
});

test("a stored balance opens only for its holder, and one that does not open fails alone", () => {
  const book = newBook();
  book.run(mint(alice, 100n));
  book.accounts.set(bob, book.accounts.get(alice));
  expect(() => book.read(bob)).toThrow("does not open");
  expect(book.run(transfer(alice, bob, 1n), transfer(alice, carol, 1n))).toEqual([
    "unreadable_balance",
    "done",
  ]);
  expect(book.read(alice)).toBe(99n);
});

test("a new viewer reads the balance, and the old one no longer does", () => {
  const [book, next] = [newBook(), randomViewerKey()];
  book.run(mint(alice, 100n));
  book.run(
    { kind: "viewer", from: alice, to: next.address, value: 0n, key: next.publicKey },
    mint(alice, 1n),
  );
  expect(book.read(alice, next)).toBe(101n);
  expect(() => book.read(alice)).toThrow("does not open");
});

test("members agree on every byte, and equal balances never look alike", () => {
  const book = newBook();
  const requests = [mint(alice, 9n), mint(bob, 9n)];
  const batch = book.batchOf(requests);
  expect(book.compute(batch)).toEqual(book.compute(batch));
  const words = [batch, book.batchOf(requests)].flatMap((one) =>
    book.compute(one).balances.flatMap(({ forCommittee, forViewer }) => [forCommittee[1], ...forViewer]),
  );
  expect(new Set(words).size).toBe(12);
});

test("every amount has one length, and one out of range is refused without being named", () => {
  expect([0n, MAX_AMOUNT].map((value) => size(encrypt(value, alice)))).toEqual([160, 160]);
  for (const value of [-1n, MAX_AMOUNT + 1n, 5])
    expect(() => encrypt(value, alice)).toThrow("from 0 to 2^128 - 1.");
});

test("a view key follows from a signature, however the wallet writes its last byte", () => {
  const signature = `0x${"ab".repeat(64)}`;
  expect(viewerKeyFromSignature(`${signature}1b`)).toEqual(viewerKeyFromSignature(`${signature}00`));
  expect(viewerKeyOf(pad("0x01")).address).toBe("0x7E5F4552091A69125d5DfCb7b8C2659029395Bdf");
  for (const text of ["", "0x12", zeroHash]) expect(() => viewerKeyOf(text)).toThrow("A view key is");
});
