import fc from "fast-check";
import { describe, expect } from "vitest";
import { amountError, toDecimal } from "@/components/ui/typed-amount";
import { countError, toOptionalCount } from "@/components/ui/typed-count";
import { decodeAggregate3, InvalidResultsError, revertReason, word } from "@/lib/core/chain/multicall";
import { ApiError } from "@/lib/core/http/errors";
import { parseEcdsa } from "@/lib/core/rails/evm/ecdsa";
import { parsePermitName, parsePermitPayload, permitName } from "@/lib/core/rails/evm/permit";
import {
  parsePermit2Name,
  parsePermit2Payload,
  permit2Name,
} from "@/lib/core/rails/evm/permit2/read-permit2";
import { parseSignedTransfer } from "@/lib/core/rails/evm/read-payment";
import { readOffer } from "@/lib/features/metered/read-offer";
import { InvalidAddressError, parseAddress, parseSigner } from "@/lib/protocol/address";
import { checkSignIn, challengeFor } from "@/lib/protocol/gate/check-sign-in";
import { formatAmount, formatUsd, InvalidAmountError, parseAmount, parseUsd } from "@/lib/protocol/money";
import { decodeHeader, encodeHeader } from "@/lib/protocol/x402/headers";
import { answerOffer, parseOffer } from "@/lib/protocol/x402/offer";
import { parsePayment } from "@/lib/protocol/x402/payment";
import { readPaymentId } from "@/lib/protocol/x402/payment-identifier";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { parseRequirements, toRequirementsV1, toRequirementsV2 } from "@/lib/protocol/x402/requirements";
import { answerChallenge, signInMessage } from "@/lib/protocol/x402/sign-in";
import { createTokenCounter } from "@/lib/protocol/x402/token-counter";
import { OVERRIDES_HEADER, reportedCharge, USAGE_HEADER } from "@/lib/protocol/x402/usage";
import { readRefusal } from "@/lib/sdk/client/read-refusal";
import { decodeReceipt, verifyOffer, verifyReceipt } from "@/lib/sdk/client/receipts";
import { fuzzBytes, fuzzJson, fuzzText, nestedList, property } from "../../harness/fuzz";
import { inPieces, pieceSizes } from "../../harness/mutate";

const ADDRESS = "0x036CbD53842c5426634e7929541eC2318f3dCF7e";
const SIGNATURE = `0x${"11".repeat(64)}1b`;
const RESOURCE = { url: "https://api.test/paid", description: "", mimeType: "" };
const uint256 = fc.bigInt(0n, 2n ** 256n - 1n);

describe("amounts", () => {
  const valid = ["1,200.50", "$0.01", "1e-3", "1.234.567,5", ".5", "12"];
  fuzzText("an amount", {
    parse: (text) => parseAmount(text, 6),
    valid,
    refusal: InvalidAmountError,
    check: (units, text) => {
      expect(units >= 0n && units < 2n ** 256n).toBe(true);
      expect(parseAmount(formatAmount(units, 6), 6)).toBe(units);
      // Where JavaScript reads a number too, it is the same one.
      if (Number.isFinite(Number(text))) expect(Number(formatAmount(units, 6))).toBe(Number(text));
    },
  });
  property("dollars are read back as they are shown", [uint256], (usd) =>
    expect(parseUsd(formatUsd(usd))).toBe(usd),
  );
  fuzzText("a typed amount", {
    parse: amountError,
    valid,
    check: (error, text) => error ?? expect(parseUsd(toDecimal(text))).toBe(parseUsd(text)),
  });
  fuzzText("a typed count", {
    parse: countError,
    valid: ["1,000", " 25 "],
    check: (error, text) => error ?? expect(Number.isSafeInteger(toOptionalCount(text))).toBe(true),
  });
});

describe("wallets", () => {
  fuzzText("an address", {
    parse: parseAddress,
    valid: [ADDRESS, ADDRESS.toLowerCase()],
    refusal: InvalidAddressError,
    check: (address, text) => expect(address.toLowerCase()).toBe(text.trim().toLowerCase()),
  });
  fuzzText("a signer", {
    parse: parseSigner,
    valid: ["0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798", ADDRESS],
    refusal: InvalidAddressError,
    check: (address) => expect(parseAddress(address)).toBe(address),
  });
  fuzzBytes("an ECDSA signature", {
    parse: (bytes) => parseEcdsa(`0x${Buffer.from(bytes).toString("hex")}`),
    valid: [Buffer.from(SIGNATURE.slice(2), "hex")],
    check: (parsed) => parsed && expect([27, 28]).toContain(parsed.v),
  });
});

describe("x402", () => {
  const terms = { scheme: "exact", network: "eip155:84532", asset: ADDRESS, payTo: ADDRESS, extra: {} };
  const accepted = { ...terms, amount: "10000", maxTimeoutSeconds: 60 };
  const offer = { x402Version: 2, resource: RESOURCE, accepts: [accepted], extensions: { a: { info: 1 } } };
  const extensions = { "payment-identifier": { info: { id: "pay_0123456789abcdef" } } };
  const payments = [
    { x402Version: 2, resource: RESOURCE, accepted, payload: { a: 1 }, extensions },
    { x402Version: 1, scheme: "exact", network: "base-sepolia", payload: { a: 1 } },
  ];
  const refusal = PaymentRefusedError;

  property("a header carries any JSON", [fc.jsonValue({ maxDepth: 8, stringUnit: "binary" })], (value) =>
    expect(JSON.stringify(decodeHeader(encodeHeader(value)))).toBe(JSON.stringify(value)),
  );
  fuzzText("a payment header", {
    parse: (header) => parsePayment(decodeHeader(header)),
    valid: payments.map(encodeHeader),
    refusal,
    known: [btoa(`{"x402Version":1,"scheme":"","network":"","payload":{"a":${nestedList(6000)}}}`)],
    check: ({ payload }) => encodeHeader(payload),
  });
  fuzzJson("a payment and its id", {
    parse: (input) => readPaymentId(parsePayment(input).extensions),
    valid: payments,
    refusal,
    check: (id) => id === undefined || expect(id).toMatch(/^[\w-]{16,128}$/),
  });
  fuzzJson("requirements", {
    parse: (input) => parseRequirements(2, input),
    valid: [accepted],
    refusal,
    check: (read) => {
      expect(parseRequirements(2, toRequirementsV2(read))).toEqual(read);
      expect(parseRequirements(1, toRequirementsV1(read, RESOURCE))).toEqual(read);
    },
  });
  fuzzJson("an offer, which a payment must be able to echo", {
    parse: parseOffer,
    valid: [offer, { ...offer, x402Version: 1 }],
    refusal,
    known: [{ ...offer, extensions: JSON.parse(nestedList(20_000)) }],
    check: (read) => encodeHeader(answerOffer(read, read.accepts[0], {})),
  });
  fuzzBytes("a 402's body at the proxy", {
    parse: (body) => readOffer({ status: 402, headers: {}, body: Buffer.from(body) }),
    valid: [Buffer.from(JSON.stringify(offer))],
    refusal: ApiError,
  });

  const times = { validAfter: "0", validBefore: "1900000000" };
  const authorization = { from: ADDRESS, to: ADDRESS, value: "1", ...times, nonce: `0x${"ab".repeat(32)}` };
  const common = { spender: ADDRESS, nonce: "1", deadline: "1900000000" };
  const permit = { ...common, owner: ADDRESS, value: "1", domain: { verifyingContract: ADDRESS } };
  const permit2Authorization = {
    ...common,
    from: ADDRESS,
    permitted: { token: ADDRESS, amount: "1" },
    witness: { to: ADDRESS, validAfter: "0" },
  };
  for (const [name, parse, fields] of [
    ["an EIP-3009 payload", parseSignedTransfer, { authorization }],
    ["a permit payload", parsePermitPayload, { permit }],
    ["a Permit2 payload", parsePermit2Payload, { permit2Authorization }],
  ]) {
    const asJson = (value) =>
      JSON.stringify(value, (_, item) => (typeof item === "bigint" ? `${item}` : item));
    fuzzJson(name, {
      parse,
      valid: [{ signature: SIGNATURE, ...fields }],
      refusal,
      check: (read) => expect(parse(JSON.parse(asJson(read)))).toEqual(read),
    });
  }
  property("a permit's name gives its nonce back", [uint256], (nonce) => {
    expect(parsePermitName(permitName(nonce, "0xab"))).toEqual({ nonce, digest: "0xab" });
    expect(parsePermit2Name(permit2Name(nonce))).toBe(nonce);
  });

  // The signature is nobody's, so neither may ever verify.
  const expected = { signer: ADDRESS, url: RESOURCE.url };
  const signed = (payload) => ({ signature: "0x", payload: { resourceUrl: RESOURCE.url, ...payload } });
  const withOffer = (validUntil) => ({
    ...offer,
    extensions: { "offer-receipt": { info: { offers: [signed({ ...accepted, validUntil })] } } },
  });
  fuzzJson("a signed offer at the client", {
    parse: (input) => verifyOffer(parseOffer(input), expected),
    valid: [withOffer(0)],
    refusal,
    known: [withOffer({ toString: 0, valueOf: 0 })],
    check: (verified) => expect(verified).toBe(false),
  });
  const receipt = { success: true, transaction: "0x01", payer: ADDRESS, errorReason: "none" };
  fuzzJson("a signed receipt at the client", {
    parse: (input) => verifyReceipt(decodeReceipt(encodeHeader(input)), expected),
    valid: [{ ...receipt, extensions: { "offer-receipt": { info: { receipt: signed(receipt) } } } }],
    check: (verified) => expect(verified).toBe(false),
  });
  fuzzJson("a refusal at the client", {
    parse: (input) =>
      readRefusal(
        Response.json(input, { status: 402, headers: { "payment-response": encodeHeader(input) } }),
      ),
    valid: [{ success: false, errorReason: "insufficient_funds", error: "no", message: "No." }],
    check: ({ reason }) => expect(reason.length).toBeLessThanOrEqual(300),
  });
});

describe("sign-in-with-x", () => {
  const signIn = {
    secret: new Uint8Array(32),
    verifySignature: async ({ signature }) => signature === SIGNATURE,
    spendNonce: async () => true,
  };
  const request = (header) => ({ url: RESOURCE.url, header: () => header });
  const challenge = challengeFor(signIn, request(), "eip155:84532");
  const answer = (input) => answerChallenge({ "sign-in-with-x": input }, new URL(RESOURCE.url), ADDRESS);
  const proof = { ...answer(challenge), signature: SIGNATURE };

  fuzzJson("a challenge, whose answer is for the site that was called", {
    parse: answer,
    valid: [challenge],
    known: [["eip155:1"], { toString: 0 }].map((chainId) => ({
      ...challenge,
      supportedChains: [{ chainId }],
    })),
    check: (unsigned) => unsigned && expect(signInMessage(unsigned)).toMatch(/^api\.test wants you/),
  });
  fuzzJson("a proof, which counts only with a nonce of ours", {
    parse: (input) => checkSignIn(signIn, request(encodeHeader(input))),
    valid: [proof],
    check: (wallet, input) => wallet && expect(input.nonce).toBe(proof.nonce),
  });
});

describe("usage", () => {
  const meter = { max: 5000n, decimals: 6, prices: { input: 10n ** 12n, output: 10n ** 12n } };
  const check = (charge = 0n) => expect(charge >= 0n && charge <= meter.max).toBe(true);
  const from = (header) => (text) => reportedCharge(meter, (name) => (name === header ? text : undefined));
  const overrides = [{ amount: "40%" }, { amount: "$0.0012" }, { amount: 1200 }];

  fuzzText("a count of units", { parse: from(USAGE_HEADER), valid: ["1200"], check });
  fuzzText("an override's text", {
    parse: from(OVERRIDES_HEADER),
    valid: overrides.map((value) => JSON.stringify(value)),
    known: [`{"amount":${nestedList(8000)}}`],
    check,
  });
  fuzzJson("an override's value", {
    parse: (value) => from(OVERRIDES_HEADER)(JSON.stringify(value)),
    valid: overrides,
    check,
  });

  function count(pieces) {
    const counter = createTokenCounter();
    for (const piece of pieces) counter.push(piece);
    return counter.units();
  }
  const tokens = fc.nat();
  const written = fc.oneof(fc.string({ unit: "binary" }), fc.constant('{"completion_tokens":99999999999}'));
  property(
    "tokens are counted however a stream is cut, and whatever the model writes",
    [tokens, tokens, fc.array(written), pieceSizes],
    (input, output, texts, sizes) => {
      const usage = { prompt_tokens: input, completion_tokens: output };
      const events = [...texts.map((content) => ({ content })), { usage }];
      const stream = Buffer.from(events.map((event) => `data: ${JSON.stringify(event)}\n\n`).join(""));
      expect(count(inPieces(stream, sizes))).toEqual({ input: BigInt(input), output: BigInt(output) });
    },
  );
  fuzzText("a damaged stream", {
    parse: (text) => count([Buffer.from(text)]),
    valid: ['data: {"usage":{"input_tokens":12, "output_tokens": 34,"total_tokens":50}}\n\n'],
    check: (units, text) => {
      expect((units?.input ?? 0n) >= 0n && (units?.output ?? 0n) >= 0n).toBe(true);
      if (text.length < 200) expect(count(inPieces(Buffer.from(text), [3]))).toEqual(units);
    },
  });
});

describe("a node's answers", () => {
  const words = (...values) => values.map(word).join("");
  const oneResult = (count = 1, length = 32) => Buffer.from(words(32, count, 32, 1, 64, length, 7), "hex");
  fuzzBytes("multicall results", {
    parse: (bytes) => decodeAggregate3(`0x${Buffer.from(bytes).toString("hex")}`),
    valid: [oneResult()],
    refusal: InvalidResultsError,
    known: [oneResult(2n ** 200n), oneResult(1, 64), oneResult().subarray(0, 200)],
    check: (results, bytes) => {
      expect(results.length * 32).toBeLessThanOrEqual(bytes.length);
      // A balance that is cut short would read as a smaller one.
      const hex = Buffer.from(bytes).toString("hex");
      for (const { data } of results) expect(hex).toContain(word((data.length - 2) / 2) + data.slice(2));
    },
  });
  fuzzText("a revert's reason", {
    parse: revertReason,
    valid: [`0x08c379a0${words(32, 2)}${"6e6f".padEnd(64, "0")}`],
    check: (reason) => expect(reason).toMatch(/^[ -~]{0,200}$/),
  });
});
