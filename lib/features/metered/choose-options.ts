import type { Core } from "@/lib/core/core";
import { type Price, readPrice } from "@/lib/features/facilitator/read-authorization";
import { isDollar } from "@/lib/features/swaps/asset";
import { toUsd } from "@/lib/protocol/money";
import type { Offer } from "@/lib/protocol/x402/offer";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { parseRequirements } from "@/lib/protocol/x402/requirements";
import { invalidOffer } from "./read-offer";

/** One entry of an offer that this instance can pay. */
export type Option = Price & {
  usd: bigint;
  feeUsd?: bigint;
  lifetimeSeconds: number;
  accepted: Record<string, unknown>;
};

/** The entries in the operator's own networks and tokens, cheapest first, and one per token. */
export function chooseOptions(core: Core, offer: Offer): Option[] {
  const refusals = new Set<string>();
  const options = offer.accepts.flatMap((accepted): Option[] => {
    try {
      const requirements = parseRequirements(offer.x402Version, accepted);
      const price = readPrice(core, requirements);
      const { rail, target } = price;
      const terms = { ...price.terms, x402Version: offer.x402Version };
      if (!isDollar({ rail, token: terms.token }) || !rail.canSign(terms, requirements.extra)) {
        throw new PaymentRefusedError(
          "unsupported_token",
          `A key's wallet cannot pay ${terms.token.symbol} in the way that it asks.`,
        );
      }
      const usd = toUsd(terms.amount, terms.token.decimals);
      const sellers =
        target && isDollar({ ...target, ...target.terms })
          ? toUsd(target.terms.amount, target.terms.token.decimals)
          : usd;
      return [
        {
          ...price,
          terms,
          usd,
          feeUsd: sellers < usd ? usd - sellers : undefined,
          lifetimeSeconds: requirements.maxTimeoutSeconds,
          accepted,
        },
      ];
    } catch (error) {
      if (!(error instanceof PaymentRefusedError)) throw error;
      refusals.add(error.message);
      return [];
    }
  });
  if (options.length === 0) throw invalidOffer([...refusals].slice(0, 3).join(" "));
  return options
    .toSorted((a, b) => Number(a.usd > b.usd) - Number(a.usd < b.usd))
    .filter(
      (option, i, sorted) =>
        sorted.findIndex(
          (other) => other.rail === option.rail && other.terms.token === option.terms.token,
        ) === i,
    );
}
