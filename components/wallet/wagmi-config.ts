import { defineChain, type Chain } from "viem";
import { createConfig, http, injected, unstable_connector, type Config } from "wagmi";
import { fetchDemo } from "@/components/api/demo";
import type { Instance } from "@/components/api/instance";
import type { NetworkView } from "@/lib/features/instance/views";
import { createDemoProvider } from "./demo-provider";

export const DEMO_WALLET_ID = "meterlock-demo";

/** The connector for a wallet that only sets `window.ethereum` and does not announce itself by EIP-6963. */
export const LEGACY_WALLET_ID = "injected";

/** Built from the instance's own list: viem's chain definitions would call public hosts. */
export function toChain(network: NetworkView): Chain {
  return defineChain({
    id: network.chainId,
    name: network.local ? `${network.label} (local)` : network.label,
    nativeCurrency: network.name.startsWith("avalanche")
      ? { name: "Avalanche", symbol: "AVAX", decimals: 18 }
      : { name: "Ether", symbol: "ETH", decimals: 18 },
    rpcUrls: { default: { http: network.rpcUrl ? [network.rpcUrl] : [] } },
  });
}

export function createWagmiConfig({ local, networks }: Instance): Config {
  const [first, ...others] = networks;
  const chains = [toChain(first), ...others.map(toChain)] as const;
  const provider = createDemoProvider(chains, async () => (await fetchDemo()).wallet.privateKey);
  const demoWallet = { id: DEMO_WALLET_ID, name: "Demo wallet", provider };
  return createConfig({
    chains,
    connectors: local ? [injected(), injected({ target: demoWallet })] : [injected()],
    // A network with no RPC URL to publish is read through the wallet.
    transports: Object.fromEntries(
      networks.map(({ chainId, rpcUrl }) => [chainId, rpcUrl ? http(rpcUrl) : unstable_connector(injected)]),
    ),
    // Reconnects once, in an effect, rather than on every render of the provider.
    ssr: true,
  });
}
