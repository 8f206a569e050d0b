import fc from "fast-check";
import { getAddress, toHex } from "viem";
import { describe, expect } from "vitest";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import { FIELD, MAX_NOTE_VALUE } from "@/lib/protocol/shielded/field";
import {
  formatLink,
  formatQuote,
  formatRequestSecret,
  parseLink,
  parseQuote,
  parseRequestSecret,
} from "@/lib/protocol/shielded/strings";
import { fuzzText, property } from "../../harness/fuzz";

const pool = { chainId: 84532, pool: getAddress(`0x${"ab".repeat(20)}`) };
const held = { ...pool, secret: `0x${"5e".repeat(32)}` };
const terms = { ...pool, precommitment: FIELD - 1n, amount: 250_000n, expiresAt: 1_800_000_000n };
const link = formatLink("https://pay.example", held);

const refusedAs = (code) => (error) =>
  error instanceof ShieldedError && error.code === code && !/[1-9A-Za-z]{20}/.test(error.message);

describe("shielded strings, which read as what was written or not at all", () => {
  fuzzText("a link", {
    parse: parseLink,
    valid: [link, link.split("#")[1], ` ${link}\n`],
    refusal: refusedAs("invalid_link"),
    check: (read) => expect(read).toEqual(held),
    known: ["", "#", "https://pay.example/claim", "#1111", formatQuote(terms)],
  });
  fuzzText("a quote", {
    parse: parseQuote,
    valid: [formatQuote(terms)],
    refusal: refusedAs("invalid_quote"),
    check: (read) => expect(read).toEqual(terms),
    known: [
      "spr_",
      link,
      formatQuote({ ...terms, precommitment: FIELD }),
      formatQuote({ ...terms, amount: 0n }),
    ],
  });
  fuzzText("a request's secret", {
    parse: parseRequestSecret,
    valid: [formatRequestSecret({ ...held, amount: 250_000n })],
    refusal: refusedAs("invalid_secret"),
    check: (read) => expect(read).toEqual({ ...held, amount: 250_000n }),
    known: ["sprkey_", `sprkey_${link.split("#")[1]}`],
  });

  property(
    "any terms come back from their quote",
    [
      fc.integer({ min: 1, max: 2 ** 31 - 1 }),
      fc.bigInt(0n, 2n ** 160n - 1n),
      fc.bigInt(0n, FIELD - 1n),
      fc.bigInt(1n, MAX_NOTE_VALUE),
      fc.bigInt(0n, 2n ** 40n),
    ],
    (chainId, address, precommitment, amount, expiresAt) => {
      const quote = {
        chainId,
        pool: getAddress(toHex(address, { size: 20 })),
        precommitment,
        amount,
        expiresAt,
      };
      expect(parseQuote(formatQuote(quote))).toEqual(quote);
    },
  );
});
