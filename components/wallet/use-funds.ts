import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { erc20Abi } from "viem";
import { useConfig, useConnection } from "wagmi";
import { getBalance, readContract } from "wagmi/actions";
import { LIVE_MS } from "@/components/api/use-resource";
import type { NetworkView } from "@/lib/features/instance/views";

export type Token = NetworkView["tokens"][number];

/** In base units: of the token, and of the network's own coin. */
export type Funds = { tokens: bigint; gas: bigint };

/** What the connected account holds on a network, whichever network its wallet is on. */
export function useFunds({ chainId }: NetworkView, token: Token): UseQueryResult<Funds> {
  const config = useConfig();
  const { address } = useConnection();

  async function read(): Promise<Funds> {
    if (!address) throw new Error("No wallet is connected.");
    const [tokens, gas] = await Promise.all([
      readContract(config, {
        chainId,
        address: token.address,
        abi: erc20Abi,
        functionName: "balanceOf",
        args: [address],
      }),
      getBalance(config, { chainId, address }),
    ]);
    return { tokens, gas: gas.value };
  }

  return useQuery({
    queryKey: ["funds", chainId, token.address, address],
    queryFn: read,
    enabled: address !== undefined,
    refetchInterval: LIVE_MS,
  });
}
