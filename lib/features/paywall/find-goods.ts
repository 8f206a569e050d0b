import type { GoodsFinder } from "@/lib/features/bridge/settle-ahead";
import { ApiError } from "@/lib/core/http/errors";
import type { Goods } from "@/lib/features/facilitator/find-payment";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { findApi, relayUrl } from "./find-api";
import { matchEndpoint } from "./match-endpoint";
import { pricesOf } from "./prices";
import { readRequestPath } from "./request-path";
import { METHODS } from "./schemas";
import type { Api, Endpoint } from "./tables";

export function goodsOf(api: Api, { method, path }: Endpoint): Goods {
  return { seller: api.account, scope: api.id, resource: `${method} ${path}` };
}

/** Lets the bridge refuse, before money moves, to pay for a hosted route on terms that the route would not take. */
export const findHostedGoods: GoodsFinder = async (core, url, method, { rail, terms }) => {
  const [, apiId, path = ""] = /^\/relay\/(api_[0-9a-f]{32})(.*)$/.exec(url.pathname) ?? [];
  if (!apiId) return undefined;
  // A replica can be reached under another name than its origin, and its APIs' ids are its own.
  const api = await findApi(core.db, apiId).catch((error: unknown) => {
    if (error instanceof ApiError && url.origin !== core.config.origin) return undefined;
    throw error;
  });
  if (!api) return undefined;

  const { segments, text } = readRequestPath(path);
  const endpoint = (method ? [method] : METHODS)
    .flatMap((candidate) => matchOrNone(api, candidate, segments))
    .find((candidate) =>
      pricesOf(core, api, candidate).some(
        (asked) =>
          !asked.terms.upto &&
          asked.rail === rail &&
          asked.terms.token === terms.token &&
          asked.terms.payTo === terms.payTo &&
          asked.terms.amount === terms.amount,
      ),
    );
  if (!endpoint)
    throw new PaymentRefusedError(
      "invalid_payment_requirements",
      "targetAccept is not what this resource asks for. Request it again for its terms.",
    );
  if (endpoint.subscription) {
    throw new PaymentRefusedError(
      "unsupported_scheme",
      "A subscription cannot be bought with a proof. Pay one of the entries in its accepts.",
    );
  }
  return { goods: goodsOf(api, endpoint), url: relayUrl(core, api.id) + text };
};

function matchOrNone({ endpoints }: Api, method: string, segments: string[]): Endpoint[] {
  try {
    return [matchEndpoint(endpoints, method, segments)];
  } catch (error) {
    if (error instanceof ApiError) return [];
    throw error;
  }
}
