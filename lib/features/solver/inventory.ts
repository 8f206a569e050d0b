import { type Address, encodeFunctionData, erc20Abi, maxUint256 } from "viem";
import { readContracts } from "@/lib/core/chain/read-contracts";
import { allTokens } from "@/lib/core/config/config";
import { runErrands } from "@/lib/core/relayer/errands";
import type { Post } from "./solver";

/** Base units that the router could take from the solver now, by token. */
export type Inventory = Map<Address, bigint>;

const APPROVE_GAS = 120_000n;

/** Also approves the router for any token that the solver holds and has not approved. */
export async function readInventory(post: Post): Promise<Inventory> {
  const { chain, relayer, router } = post;
  const tokens = allTokens(chain.network).map(({ address }) => ({ address, abi: erc20Abi }));
  const [balances, allowances, gas] = await Promise.all([
    readContracts(
      chain,
      tokens.map((token) => ({ ...token, functionName: "balanceOf", args: [relayer.address] }) as const),
    ),
    readContracts(
      chain,
      tokens.map(
        (token) => ({ ...token, functionName: "allowance", args: [relayer.address, router] }) as const,
      ),
    ),
    chain.rpc({ method: "eth_getBalance", params: [relayer.address, "latest"] }),
  ]);
  if (BigInt(gas) === 0n) return new Map();
  const held = tokens.map(({ address }, i) => ({
    address,
    balance: balances[i] ?? 0n,
    allowance: allowances[i] ?? 0n,
  }));

  const data = encodeFunctionData({ abi: erc20Abi, functionName: "approve", args: [router, maxUint256] });
  await runErrands(
    post,
    held
      .filter(({ balance, allowance }) => allowance < balance)
      .map(({ address }) => ({
        name: `approve ${address}`,
        prepare: async () => ({ to: address, data, gas: APPROVE_GAS }),
      })),
  );
  return new Map(
    held.map(({ address, balance, allowance }) => [address, balance < allowance ? balance : allowance]),
  );
}
