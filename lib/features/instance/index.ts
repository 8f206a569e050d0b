import type { NetworkConfig, TokenConfig } from "@/lib/core/config/config";
import type { Feature } from "@/lib/core/feature";
import { json } from "@/lib/core/http/message";
import { openApiDocument } from "@/lib/core/http/openapi";
import { anyone, type Route, route } from "@/lib/core/http/route";
import { isStopped } from "@/lib/core/switches/switches";
import { checkHealth } from "./health";
import type { Rail } from "@/lib/core/rails/rail";
import type { InstanceView, NetworkView, OtherNetworkView, TokenView } from "./views";

/** The routes that describe an instance. `otherRoutes` go into its OpenAPI document. */
export function instance(otherRoutes: Route[]): Feature {
  const routes: Route[] = [
    route({
      method: "GET",
      path: "/health",
      summary: "200 once every part is ready, else 503 naming the part",
      guard: anyone,
      handle: async ({ core }) => json({ status: "ok", parts: await checkHealth(core) }),
    }),
    route({
      method: "GET",
      path: "/v1/instance",
      summary: "This instance's origin and mode",
      guard: anyone,
      cors: true,
      handle: async ({ core: { config, db } }) =>
        json({
          origin: config.origin,
          local: config.local !== null,
          spendingStopped: await isStopped(db, "spending"),
        } satisfies InstanceView),
    }),
    route({
      method: "GET",
      path: "/v1/networks",
      summary: "The networks, tokens and contracts in use",
      guard: anyone,
      cors: true,
      handle: async ({ core }) =>
        json({ networks: [...core.config.networks.map(toNetworkView), ...core.rails.flatMap(toOtherView)] }),
    }),
    route({
      method: "GET",
      path: "/openapi.json",
      summary: "This document",
      guard: anyone,
      cors: true,
      handle: async ({ core }) => json(openApiDocument(core.config.origin, [...routes, ...otherRoutes])),
    }),
  ];
  return { routes };
}

export function toNetworkView(network: NetworkConfig): NetworkView {
  const { id, name, label, chainId, local, publicRpcUrl, contracts } = network;
  const [tokens, floatingTokens] = [network.tokens.map(toTokenView), network.floatingTokens.map(toTokenView)];
  return {
    id,
    name,
    label,
    family: "evm",
    chainId,
    local,
    ...(network.bite && { bite: true }),
    rpcUrl: publicRpcUrl,
    tokens,
    floatingTokens,
    confidentialToken: network.confidentialToken && toTokenView(network.confidentialToken),
    contracts,
  };
}

function toTokenView({ symbol, address, decimals, signatures }: TokenConfig): TokenView {
  return { symbol, address, decimals, signatures };
}

function toOtherView({ family, network, offerExtra }: Rail): OtherNetworkView[] {
  if (family === "evm") return [];
  const { id, name, label, local, publicRpcUrl: rpcUrl, tokens, floatingTokens, contracts } = network;
  const extra = offerExtra(tokens[0]) ?? {};
  return [{ id, name, label, family, local, rpcUrl, tokens, floatingTokens, contracts, extra }];
}
