import fc from "fast-check";
import { expect, test } from "vitest";
import { parseUsd } from "@/lib/protocol/money";
import { honourQuote, quoteBridge } from "./quote";

const core = { config: { bridge: { feeBps: 100 } } };

const TOKENS = {
  USDC: { symbol: "USDC", address: "0x1", decimals: 6 },
  RUSD: { symbol: "RUSD", address: "0x2", decimals: 18 },
  GEM: { symbol: "GEM", address: "0x3", decimals: 18 },
};
const [here, there] = ["here", "there"].map((id) => ({
  network: { id, name: id, tokens: [TOKENS.USDC, TOKENS.RUSD] },
}));

/** Five cents of the other chain's USDC. */
const paidIn = (symbol, changes = {}) => ({
  from: { rail: here, token: TOKENS[symbol] },
  to: { rail: there, token: TOKENS.USDC },
  amountOut: 50_000n,
  ...changes,
});

/** One solver's offers. A token's first price is today's, and the others are ones that it was quoted at. */
function solver({ USDC = ["1"], RUSD = ["1"], GEM = ["0.25"], minFee = "0.00001", ...terms } = {}) {
  return [here, there].flatMap(({ network }) =>
    Object.entries({ USDC, RUSD, GEM }).map(([symbol, [price, ...earlier]]) => ({
      solver: "first",
      network: network.id,
      token: TOKENS[symbol].address,
      inventory: 10n ** 30n,
      usdPrice: parseUsd(price),
      earlierPrices: earlier.map((text) => String(parseUsd(text))),
      feeBps: 10,
      minFeeUsd: parseUsd(minFee),
      ...terms,
    })),
  );
}

const marketOf = (offers = solver(), settings = {}) => ({
  offers,
  routers: new Map([[here, { bridgeIsExempt: true, maps: () => true, ...settings }]]),
});

const refusal = (reason) => expect.objectContaining({ reason });

test.each([
  ["USDC", 50_500n, 500n],
  ["RUSD", 505n * 10n ** 14n, 5n * 10n ** 14n],
  ["GEM", 202n * 10n ** 15n, 2n * 10n ** 15n],
])("five cents cost $0.0505 in %s", (symbol, amount, fee) => {
  expect(quoteBridge(core, marketOf(), paidIn(symbol))).toEqual({
    amount,
    fee,
    usd: parseUsd("0.05"),
    feeUsd: parseUsd("0.0005"),
  });
});

test("any quote covers the price and the fee by less than one unit, and is honoured", () => {
  const symbols = fc.constantFrom("USDC", "RUSD", "GEM");
  const market = marketOf(solver({ GEM: ["0.37"] }));
  fc.assert(
    fc.property(symbols, fc.bigInt(1000n, 10n ** 15n), (symbol, amountOut) => {
      const wanted = paidIn(symbol, { amountOut });
      const quote = quoteBridge(core, market, wanted);
      const over = quote.feeUsd - amountOut * 10n ** 10n;
      expect(over).toBeGreaterThanOrEqual(0n);
      expect(over).toBeLessThan(10n ** BigInt(18 - TOKENS[symbol].decimals));
      expect(honourQuote(core, market, wanted, quote.amount)).toEqual(quote);
    }),
  );
});

test("the solver who values the buyer's token most sets the price", () => {
  const offers = [...solver(), ...solver({ solver: "second", GEM: ["0.5"] })];

  for (const listed of [offers, offers.toReversed()])
    expect(quoteBridge(core, marketOf(listed), paidIn("GEM")).amount).toBe(101n * 10n ** 15n);
});

test.each([
  ["an unmapped pair", marketOf(solver(), { maps: () => false }), "unsupported_token"],
  ["a router that charges the bridge", marketOf(solver(), { bridgeIsExempt: false }), "unsupported_token"],
  ["no solver", marketOf([]), "no_liquidity"],
  ["a solver one unit short", marketOf(solver({ inventory: 49_999n })), "no_liquidity"],
  ["a dollar token that has lost its peg", marketOf(solver({ RUSD: ["0.9"] })), "no_liquidity"],
  ["a fee below the solver's least", marketOf(solver({ minFee: "0.000501" })), "amount_too_small"],
])("%s is refused", (_, market, reason) => {
  expect(() => quoteBridge(core, market, paidIn("RUSD"))).toThrow(refusal(reason));
});

test("inventory that is promised to other payments is not offered again", () => {
  const market = marketOf(solver({ inventory: 60_000n }));

  expect(quoteBridge(core, market, paidIn("USDC", { promised: 10_000n })).amount).toBe(50_500n);
  expect(() => quoteBridge(core, market, paidIn("USDC", { promised: 10_001n }))).toThrow(
    refusal("no_liquidity"),
  );
});

test("a quote at an earlier price holds only while it is listed and still pays the solver", () => {
  const { amount } = quoteBridge(core, marketOf(), paidIn("GEM"));
  const honour = (...GEM) => honourQuote(core, marketOf(solver({ GEM })), paidIn("GEM"), amount);

  expect(honour("0.249", "0.25").amount).toBe(amount);
  expect(() => honour("0.247", "0.25")).toThrow(refusal("stale_quote"));
  expect(() => honour("0.249")).toThrow(refusal("stale_quote"));
});

test.each([50_499n, 50_501n])("%d is no price between two dollar tokens", (amount) => {
  expect(() => honourQuote(core, marketOf(), paidIn("USDC"), amount)).toThrow(
    refusal("invalid_exact_evm_payload_authorization_value_mismatch"),
  );
});
