import { expect, test } from "vitest";
import type { NetworkView } from "@/lib/features/instance/views";
import { explainRefusal } from "./explain-refusal";
import { directQuote, quoteFor, type OwnOffer } from "./quote";

const address = (digit: string) => `0x${digit.repeat(40)}` as const;
const networks = ["eip155:1", "eip155:2"].map((id) => ({
  id,
  label: `Chain ${id.at(-1)}`,
  tokens: [{ symbol: "USDC", address: address("1"), decimals: 6 }],
  floatingTokens: [],
})) as unknown as NetworkView[];
const call = { method: "GET", path: "/relay/a/b" };

function offer(error: string, price: bigint): OwnOffer {
  const target = { network: "eip155:1", asset: address("1"), payTo: address("2"), amount: String(price) };
  const direct = { ...target, scheme: "exact", maxTimeoutSeconds: 60, extra: {} };
  const bridged = {
    ...direct,
    network: "eip155:2",
    payTo: address("3"),
    amount: String(price + price / 100n),
    extra: { bridge: target },
  };
  return {
    x402Version: 2,
    error,
    accepts: [bridged, direct],
    resource: { url: "", description: "", serviceName: "" },
  };
}

test.each([
  ["no_liquidity", 50_000n, /^The bridge cannot pay the seller.*not charged/],
  ["stale_quote", 50_000n, /^The swap’s rate moved.*not charged/],
  ["stale_quote", 60_000n, /^The price changed from \$0\.05 to \$0\.06/],
  ["payment_refunded", 60_000n, /\$0\.0505 in USDC was refunded on Chain 2/],
  ["duplicate_settlement", 60_000n, /^Your payment was charged/],
])("a payment to the bridge that is refused with %s, at a price of %s", (error, price, sentence) => {
  const first = offer("payment_required", 50_000n);
  const signed = quoteFor({ call, offer: first }, first.accepts[0], networks);
  expect(explainRefusal(signed, directQuote({ call, offer: offer(error, price) }, networks))).toMatch(
    sentence,
  );
});
