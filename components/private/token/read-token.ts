import {
  BaseError,
  ContractFunctionRevertedError,
  erc20Abi,
  type Address,
  type Client,
  type Hex,
} from "viem";
import { readContract } from "viem/actions";
import type { Asset } from "@/components/wallet/assets";
import type { Contract } from "@/components/wallet/contract-call";
import type { NetworkView, TokenView } from "@/lib/features/instance/views";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";

/** `underlying` is `null` for a token that is minted, not wrapped. */
export type Confidential = Asset & { contract: Contract; committeeKey: Hex; underlying: Asset | null };

/** All that is public about a holder. `viewer` is the address of its view key, or zero. */
export type Holder = { address: Address; viewer: Address; sealed: Hex };

/** `deposit` and `fee` are in wei. `unminted` is what `releaseTo` can take. */
export type Standing = Holder & { deposit: bigint; fee: bigint; unminted: bigint };

export function tokenContract(network: NetworkView): Contract | undefined {
  const address = network.contracts.confidentialToken;
  return address && { name: "The confidential token", address, network };
}

async function readErc20(client: Client, address: Address): Promise<TokenView> {
  const [symbol, decimals] = await Promise.all([
    readContract(client, { address, abi: erc20Abi, functionName: "symbol" }),
    readContract(client, { address, abi: erc20Abi, functionName: "decimals" }),
  ]);
  return { address, symbol, decimals, signatures: [] };
}

async function readUnderlying(client: Client, address: Address): Promise<TokenView | null> {
  const underlying = await readContract(client, { address, abi, functionName: "underlying" }).catch(
    (error: unknown) => {
      if (error instanceof BaseError && error.walk((cause) => cause instanceof ContractFunctionRevertedError))
        return null;
      throw error;
    },
  );
  return underlying && readErc20(client, underlying);
}

export async function readToken(client: Client, { address, network }: Contract): Promise<Confidential> {
  const [token, committeeKey, underlying] = await Promise.all([
    readErc20(client, address),
    readContract(client, { address, abi, functionName: "committeeKey" }),
    readUnderlying(client, address),
  ]);
  return {
    network,
    token,
    contract: { name: token.symbol, address, network },
    committeeKey,
    underlying: underlying && { network, token: underlying },
  };
}

/** One call gives both, so the balance is always the one that was sealed to this viewer. */
export async function readHolder(client: Client, token: Address, holder: Address): Promise<Holder> {
  const { viewer, forViewer } = await readContract(client, {
    address: token,
    abi,
    functionName: "accountOf",
    args: [holder],
  });
  return { address: holder, viewer, sealed: `${forViewer[0]}${forViewer[1].slice(2)}` };
}

export async function readStanding(client: Client, asset: Confidential, account: Address): Promise<Standing> {
  const { address } = asset.token;
  const [holder, deposit, fee, unminted] = await Promise.all([
    readHolder(client, address, account),
    readContract(client, { address, abi, functionName: "ethBalanceOf", args: [account] }),
    readContract(client, { address, abi, functionName: "callbackFee" }),
    asset.underlying
      ? readContract(client, { address, abi, functionName: "requestedMints", args: [account] })
      : 0n,
  ]);
  return { ...holder, deposit, fee, unminted };
}
