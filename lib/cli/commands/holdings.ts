import { type Address, createClient, erc20Abi, http } from "viem";
import { readContract } from "viem/actions";
import type { AnyNetworkView } from "@/lib/features/instance/views";
import { parseAddress } from "@/lib/protocol/address";
import { formatAmount } from "@/lib/protocol/money";
import { familyOf, type RailFamily } from "@/lib/protocol/rail-family";
import { ADDRESS_KINDS, readAddress } from "@/lib/sdk/addresses";
import { nodeAt } from "@/lib/sdk/client/chain";
import { loadChain as loadSolana } from "@/lib/sdk/solana/load-chain";
import { loadChain as loadStellar } from "@/lib/sdk/stellar/load-chain";
import { usageError } from "./failure";
import { requireRpcUrl, requireWallets } from "./settings";

export type Owners = Partial<Record<RailFamily, string>>;

type Holding = { network: string; token: string; amount: string; balance: string };

/** The given address, or else those of the wallets whose secrets are set. */
export function ownersOf(given?: string): Owners {
  if (!given) {
    const { account, solana, stellar } = requireWallets();
    return { evm: account?.address, solana: solana?.address, stellar: stellar?.address };
  }
  const family = (["solana", "stellar"] as const).find((each) => readAddress(each, given.trim()));
  if (family) return { [family]: given.trim() };
  if (/^\s*0x/.test(given)) return { evm: parseAddress(given) };
  throw usageError(`This is not an address: expected ${Object.values(ADDRESS_KINDS).join(", or ")}.`);
}

export async function holdingsOf(networks: AnyNetworkView[], owners: Owners): Promise<Holding[]> {
  const holdings = networks.flatMap((network) => {
    const owner = owners[familyOf(network.id)];
    if (!owner) return [];
    return [...network.tokens, ...network.floatingTokens].map(async ({ address, symbol, decimals }) => {
      const amount = await readBalance(network, address, owner);
      return {
        network: network.name,
        token: symbol,
        amount: String(amount),
        balance: formatAmount(amount, decimals),
      };
    });
  });
  if (holdings.length > 0) return Promise.all(holdings);
  throw usageError(`That is not a wallet of ${networks.map(({ name }) => name).join(" or ")}.`);
}

async function readBalance(network: AnyNetworkView, asset: string, owner: string): Promise<bigint> {
  const [url, family] = [requireRpcUrl(network), familyOf(network.id)];
  if (family === "evm") {
    const call = { address: asset as Address, abi: erc20Abi, functionName: "balanceOf" } as const;
    return readContract(createClient({ transport: http(url) }), { ...call, args: [owner as Address] });
  }
  const chain = await (family === "solana" ? loadSolana() : loadStellar());
  return chain.readBalance(nodeAt(fetch, url, network.id), { network: network.id, asset, owner });
}
