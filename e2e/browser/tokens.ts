import { createPublicClient, erc20Abi, http, type Address } from "viem";
import type { NetworkView } from "@/lib/features/instance/views";
import type { Api } from "./fixtures";

/** One token of a local chain, read directly. */
export async function localToken(api: Api, symbol: string, networkName: string) {
  const { networks } = await api<{ networks: NetworkView[] }>("GET", "/v1/networks");
  const network = networks.find(({ name }) => name === networkName)!;
  const { address } = [...network.tokens, ...network.floatingTokens].find(
    (token) => token.symbol === symbol,
  )!;
  const client = createPublicClient({ transport: http(network.rpcUrl!), cacheTime: 0 });
  return {
    address,
    network,
    client,
    balanceOf: (owner: string) =>
      client.readContract({ address, abi: erc20Abi, functionName: "balanceOf", args: [owner as Address] }),
    mint: (owner: string, amount: string) =>
      api("POST", "/v1/faucet", { network: networkName, token: symbol, address: owner, amount }),
  };
}
