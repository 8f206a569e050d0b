import { getAddress } from "viem";
import { expect, test } from "vitest";
import { formatLink, formatQuote, formatRequestSecret, parseLink, parseQuote } from "./strings";

const pool = { chainId: 43113, pool: getAddress(`0x${"0a".repeat(20)}`) };
const held = { ...pool, secret: `0x00${"c4".repeat(31)}` };
const link = formatLink("https://pay.example/", held);
const quote = formatQuote({ ...pool, precommitment: 7n, amount: 1n, expiresAt: 2n });

test("a link keeps its secret in the fragment", () => {
  const { origin, pathname, search, hash } = new URL(link);
  expect(origin + pathname + search).toBe("https://pay.example/claim");
  expect(parseLink(hash)).toEqual(held);
});

test("a link or a quote that is cut off anywhere says so", () => {
  for (let end = "https://p".length; end < link.length; end++)
    expect(() => parseLink(link.slice(0, end))).toThrow("cut off");
  for (let end = "spr_".length; end < quote.length; end++)
    expect(() => parseQuote(quote.slice(0, end))).toThrow("cut off");
});

test("one kind of string is named when it is given as another", () => {
  expect(() => parseQuote(formatRequestSecret({ ...held, amount: 1n }))).toThrow(
    "This is a request's secret, not a quote.",
  );
  expect(() => parseLink(quote)).toThrow("This is a quote, not a link.");
});
