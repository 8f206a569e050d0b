import { ed25519 } from "@noble/curves/ed25519.js";
import { base58 } from "@scure/base";
import {
  AccountRole,
  compressTransactionMessageUsingAddressLookupTables,
  compileTransaction,
  getAddressEncoder,
  getProgramDerivedAddress,
} from "@solana/kit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { PaymentRefusedError, reasonFor } from "../x402/refusal";
import { attachSignature, buildPayment, toPayload, toWire } from "./build-payment";
import { memo, openTokenAccount, setComputeLimit, setComputePrice, transferChecked } from "./instructions";
import {
  ASSOCIATED_TOKEN_PROGRAM,
  LIGHTHOUSE_PROGRAM,
  parseSolanaRecipient,
  SOLANA_DEVNET,
  SYSTEM_PROGRAM,
  TOKEN_2022_PROGRAM,
  TOKEN_PROGRAM,
} from "./networks";
import { readPayment } from "./read-payment";
import { tokenAccountOf } from "./token-account";

const newAddress = () => base58.encode(ed25519.keygen().publicKey);
const [payer, payTo, feePayer, blockhash, other] = Array.from({ length: 5 }, newAddress);
const token = { mint: SOLANA_DEVNET.usdc, tokenProgram: TOKEN_PROGRAM, decimals: 6 };
const terms = { mint: token.mint, payTo, amount: 10_000n, feePayer };
const order = { ...token, ...terms, payer, blockhash };
const signature = new Uint8Array(64).fill(7);

const [limit, price] = [setComputeLimit(20_000), setComputePrice(1n)];
const transfer = transferChecked(token, payer, payTo, terms.amount);
const usual = [limit, price, transfer];
const call = (programAddress, data = [], accounts = []) => ({
  programAddress,
  data: Uint8Array.from(data),
  accounts,
});
const lighthouse = call(LIGHTHOUSE_PROGRAM);
const withAccount = (i, change) => ({
  ...transfer,
  accounts: transfer.accounts.with(i, { ...transfer.accounts[i], ...change }),
});

function wireOf(instructions, { version = 0, payingFees = feePayer, change = (message) => message } = {}) {
  const lifetimeConstraint = { blockhash, lastValidBlockHeight: 0n };
  const compiled = compileTransaction(
    change({ version, feePayer: { address: payingFees }, lifetimeConstraint, instructions }),
  );
  const signatures = Object.fromEntries(
    Object.keys(compiled.signatures).map((signer) => [signer, signature]),
  );
  return toWire({ ...compiled, signatures });
}

function reasonOf(wire, more = {}) {
  try {
    readPayment(toPayload(wire), { ...terms, ...more });
    return "accepted";
  } catch (error) {
    if (!(error instanceof PaymentRefusedError)) throw error;
    return error.reason.replace("invalid_exact_svm_", "");
  }
}

test.each([TOKEN_PROGRAM, TOKEN_2022_PROGRAM])("a payment built for %s is read back", (tokenProgram) => {
  const signed = attachSignature(buildPayment({ ...order, tokenProgram }), signature);
  expect(readPayment(toPayload(signed), terms)).toMatchObject({
    payer,
    tokenProgram,
    signature,
    decimals: 6,
    fee: 10_001,
  });
});

test("token accounts are the ones that kit derives", async () => {
  for (const owner of Array.from({ length: 20 }, newAddress)) {
    const seeds = [owner, TOKEN_PROGRAM, token.mint].map((address) => getAddressEncoder().encode(address));
    const [expected] = await getProgramDerivedAddress({ programAddress: ASSOCIATED_TOKEN_PROGRAM, seeds });
    expect(tokenAccountOf(owner, token.mint, TOKEN_PROGRAM)).toBe(expected);
  }
});

test.each([undefined, "invoice 7"])("equal payments with memo %s are different messages", (text) => {
  const messages = Array.from({ length: 100 }, () => buildPayment({ ...order, memo: text }).message.join());
  expect(new Set(messages).size).toBe(100);
});

test.each([
  [{ feePayer: payer }, /own wallet/],
  [{ payTo: `0x${"1".repeat(40)}` }, /payTo/],
  [{ amount: 2n ** 64n }, /64 bits/],
  [{ memo: "é".repeat(129) }, /256 bytes/],
  [{ tokenProgram: SYSTEM_PROGRAM }, /not an SPL Token/],
])("order %# is not built", (change, message) => {
  expect(() => buildPayment({ ...order, ...change })).toThrow(message);
});

test("legacy transactions and wallets' Lighthouse guards are accepted", () => {
  expect(reasonOf(wireOf(usual, { version: "legacy" }))).toBe("accepted");
  expect(reasonOf(wireOf([...usual, lighthouse, lighthouse, lighthouse, memo("a")]), { memo: "a" })).toBe(
    "accepted",
  );
});

const BUDGET = "payload_transaction_instructions_compute";
test.each([
  ["payload_transaction_instructions_length", [limit, price]],
  ["payload_transaction_instructions_length", [...usual, ...Array(5).fill(lighthouse)]],
  [`${BUDGET}_limit_instruction`, [price, limit, transfer]],
  [`${BUDGET}_limit_instruction`, [call(SYSTEM_PROGRAM, [4, 0, 0, 0]), ...usual]],
  [`${BUDGET}_price_instruction`, [limit, limit, transfer]],
  [`${BUDGET}_limit_instruction_too_high`, [setComputeLimit(400_001), price, transfer]],
  [`${BUDGET}_price_instruction_too_high`, [setComputeLimit(1), setComputePrice(5_000_001n), transfer]],
  [`${BUDGET}_price_instruction_too_high`, [limit, setComputePrice(2_500_001n), transfer]],
  ["payload_no_transfer_instruction", [limit, price, { ...transfer, programAddress: other }]],
  ["payload_no_transfer_instruction", [limit, price, { ...transfer, data: transfer.data.with(0, 13) }]],
  ["payload_no_transfer_instruction", [limit, price, openTokenAccount(token, feePayer, payTo), transfer]],
  [
    "payload_transaction_fee_payer_transferring_funds",
    [limit, price, transferChecked(token, feePayer, payTo, terms.amount)],
  ],
  [
    "payload_transaction_fee_payer_included_in_instruction_accounts",
    [...usual, call(LIGHTHOUSE_PROGRAM, [], [{ address: feePayer, role: AccountRole.WRITABLE }])],
  ],
  [
    "payload_excessive_signers",
    [...usual, { ...memo(), accounts: [{ address: other, role: AccountRole.READONLY_SIGNER }] }],
  ],
  ["payload_signature_invalid", [limit, price, withAccount(3, { role: AccountRole.READONLY })]],
  [
    "payload_mint_mismatch",
    [limit, price, transferChecked({ ...token, mint: other }, payer, payTo, terms.amount)],
  ],
  ["payload_recipient_mismatch", [limit, price, transferChecked(token, payer, other, terms.amount)]],
  ["payload_amount_mismatch", [limit, price, transferChecked(token, payer, payTo, terms.amount - 1n)]],
  ["payload_amount_mismatch", [limit, price, transferChecked(token, payer, payTo, terms.amount + 1n)]],
  ["payload_transaction", [limit, price, withAccount(0, { address: other })]],
  ["payload_transaction", [limit, price, withAccount(2, { role: AccountRole.READONLY })]],
  ["payload_unknown_fourth_instruction", [...usual, transfer]],
  ["payload_unknown_fifth_instruction", [...usual, memo(), setComputePrice(9n)]],
])("refusal %#: %s", (reason, instructions) => {
  expect(reasonOf(wireOf(instructions))).toBe(reason);
});

test("another fee payer, a lookup table and a missing signature are refused", () => {
  expect(reasonOf(wireOf(usual, { payingFees: other }))).toBe("fee_payer_mismatch");
  const change = (message) =>
    compressTransactionMessageUsingAddressLookupTables(message, { [other]: [token.mint] });
  expect(reasonOf(wireOf(usual, { change }))).toBe("smart_wallet_alt_resolution_not_available");
  expect(reasonOf(buildPayment(order).transaction)).toBe("payload_signature_invalid");
});

test("a memo whose length takes two bytes is read whole", () => {
  const text = "é".repeat(100);
  expect(reasonOf(wireOf([...usual, memo(text)]), { memo: text })).toBe("accepted");
});

test("the seller's memo must be the only one", () => {
  const reason = (...memos) => reasonOf(wireOf([...usual, ...memos.map(memo)]), { memo: "a" });
  expect([reason(), reason("a", "a"), reason("b")]).toEqual([
    "payload_memo_count",
    "payload_memo_count",
    "payload_memo_mismatch",
  ]);
});

test("extra, missing and padded bytes cannot be read", () => {
  const wire = wireOf(usual);
  const accountCount = 1 + 128 + 4;
  const padded = [
    ...wire.slice(0, accountCount),
    wire[accountCount] | 0x80,
    0,
    ...wire.slice(accountCount + 1),
  ];
  for (const bytes of [[...wire, 0], wire.slice(0, -1), padded, [], Array(1300).fill(1)])
    expect(reasonOf(Uint8Array.from(bytes))).toBe("payload_transaction_could_not_be_decoded");
  expect(() => readPayment({}, terms)).toThrow(/payload.transaction/);
  expect(() => readPayment({ transaction: "?" }, terms)).toThrow(/not base64/);
});

test("a changed byte gives a refusal or a payment, and never another error", () => {
  const wire = wireOf([...usual, memo()]);
  fc.assert(
    fc.property(
      fc.nat(wire.length - 1),
      fc.nat(255),
      (at, byte) => typeof reasonOf(wire.with(at, byte)) === "string",
    ),
    { numRuns: 500 },
  );
});

test("v1 gets reasons from its own list", () => {
  expect(reasonFor(1, "invalid_exact_svm_payload_amount_mismatch")).toBe(
    "invalid_exact_svm_payload_transaction_amount_mismatch",
  );
  expect(reasonFor(1, "invalid_exact_svm_payload_memo_count")).toBe("invalid_exact_svm_payload_transaction");
});

test.each([
  [`0x${"1".repeat(40)}`, /EVM address/],
  [`G${"A".repeat(55)}`, /Stellar address/],
  [payer.slice(0, 33), /32 bytes/],
  [SOLANA_DEVNET.usdc, /mint/],
])("%s cannot be paid", (text, message) => {
  expect(() => parseSolanaRecipient(text)).toThrow(message);
});
