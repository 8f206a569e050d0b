import { SUBSCRIPTION } from "@/lib/protocol/gate/subscription";
import { familyOf } from "@/lib/protocol/rail-family";
import {
  type BridgeInfo,
  PREFERRED_NETWORK_HEADER,
  PREFERRED_TOKEN_HEADER,
} from "@/lib/protocol/x402/bridge";
import type { RequirementsV2 } from "@/lib/protocol/x402/requirements";
import { BoundedMap } from "../bounded-map";
import { cached } from "../cached";
import { httpUrl } from "../errors";
import type { ServerPlugin } from "../options";
import { callGateway } from "../send-json";

export type BridgeOptions = {
  /** The origin of a Meterlock instance. Its facilitator must be among the route's. */
  gateway: string;
};

/** Solvers come and go, so an entry is not offered for long without asking again. */
const QUOTE_SECONDS = 5;

/** Lets buyers pay with other tokens and on other chains. The seller still gets the price, in their own token. */
export function bridge(options: BridgeOptions): ServerPlugin {
  const gateway = { url: httpUrl("bridge.gateway", options?.gateway) };
  const readInfo = cached(60, () => callGateway<BridgeInfo>(gateway, "/bridge/info"));
  const quotes = new BoundedMap<Promise<RequirementsV2[]>>(1000, QUOTE_SECONDS);

  const quote = (asked: object): Promise<RequirementsV2[]> => {
    const key = JSON.stringify(asked);
    const known = quotes.get(key);
    if (known) return known;
    // Permits are left out: the middleware takes transfers and proofs.
    const entries = callGateway<{ accepts: RequirementsV2[] }>(gateway, "/bridge/quote", asked).then(
      ({ accepts }) => accepts.filter(({ extra }) => extra.bridge && !extra.signatureType),
    );
    quotes.set(key, entries);
    return entries;
  };

  return {
    name: "bridge",
    bridgeFacilitator: `${gateway.url}/facilitator`,
    enrich402Response: async (offer, context, { header }) => {
      const own = offer.accepts.find(({ network }) => network === context.network);
      const info = await readInfo();
      if (!own || !info.payTo) return;
      const targetAccept = { ...own, extra: {} };
      const sourceChain = header(PREFERRED_NETWORK_HEADER)?.slice(0, 100);
      const sourceAsset = header(PREFERRED_TOKEN_HEADER)?.slice(0, 100);
      // A buyer on another of the seller's networks pays there, and only an EVM wallet can hold a pass.
      const isTaken = ({ network }: RequirementsV2): boolean =>
        !offer.accepts.some((entry) => entry !== own && entry.network === network) &&
        (familyOf(network) === "evm" || !offer.extensions[SUBSCRIPTION]);
      const preferred =
        sourceChain || sourceAsset
          ? (await quote({ targetAccept, sourceChain, sourceAsset }).catch(() => [])).filter(isTaken)
          : [];
      const entries = preferred.length > 0 ? preferred : (await quote({ targetAccept })).filter(isTaken);
      const bridged = entries.map((entry) => ({
        ...entry,
        maxTimeoutSeconds: Math.max(entry.maxTimeoutSeconds, own.maxTimeoutSeconds),
      }));
      // Clients choose among entries by their own lights, so a preference that can be met is the only one listed.
      offer.accepts = preferred.length > 0 ? bridged : [...offer.accepts, ...bridged];
      offer.extensions.bridge = { info, schema: { type: "object" } };
    },
  };
}
