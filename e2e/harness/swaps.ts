import { type Address, type Hex, type TransactionReceipt, erc20Abi, maxUint256, parseEther } from "viem";
import { expect } from "vitest";
import { type TokenConfig, allTokens } from "@/lib/core/config/config";
import type { StepKind, SwapView } from "@/lib/features/swaps/views";
import { governanceAbi, routerAbi } from "@/lib/protocol/swaps/abi";
import type { Hook } from "@/lib/protocol/swaps/permit2";
import type { Chain } from "./chain";
import { Contract, User } from "./contract";
import { newAddress } from "./payer";
import { OutsideChain } from "./production";
import { send, succeeded } from "./send";
import { type Stack, eventually } from "./stack";

export type TokenSymbol = "USDC" | "RUSD" | "GEM";

export const routerOf = ({ network }: Chain): Address => network.contracts.router as Address;

export function tokenOf({ network }: Chain, symbol: TokenSymbol): TokenConfig {
  return allTokens(network).find((token) => token.symbol === symbol) as TokenConfig;
}

export function holding(chain: Chain, symbol: TokenSymbol, owner: Address): Promise<bigint> {
  const { address } = tokenOf(chain, symbol);
  return chain.client.readContract({ address, abi: erc20Abi, functionName: "balanceOf", args: [owner] });
}

/** Whole tokens, with gas. */
export async function give(
  stack: Stack,
  chain: Chain,
  address: Address,
  amount: string,
  token: TokenSymbol,
): Promise<void> {
  if (chain instanceof OutsideChain) return chain.deal(address, amount, tokenOf(chain, token));
  const json = { network: chain.network.id, address, amount, token };
  succeeded(await send(`${stack.url}/v1/faucet`, { json }));
}

/** Amounts are base units. The defaults are 10 RUSD in, 9.5 out and a solver fee of 1. */
export type SwapTerms = { amountIn?: bigint; amountOut?: bigint; solverFee?: bigint; postHooks?: Hook[] };

export type Swap = {
  id: Hex;
  recipient: Address;
  view(): Promise<SwapView>;
  /** Waits until the gateway lists this step. */
  reach(step: StepKind): Promise<SwapView>;
  /** What the destination chain shows that the recipient has. */
  delivered(): Promise<bigint>;
  raiseFee(fee: bigint): Promise<TransactionReceipt>;
  cancel(): Promise<TransactionReceipt>;
  refund(): Promise<TransactionReceipt>;
};

/** A wallet that swaps its RUSD on Base Sepolia for RUSD on Avalanche Fuji, each time to a new recipient. */
export type Swapper = {
  address: Address;
  router: Contract;
  balance(): Promise<bigint>;
  request(terms?: SwapTerms): Promise<Swap>;
};

export async function newSwapper(stack: Stack, rusd = "100"): Promise<Swapper> {
  const { base, fuji } = stack;
  const user = await User.create(base.client);
  const router = new Contract(routerOf(base), [...routerAbi, ...governanceAbi], user);
  const [tokenIn, tokenOut] = [tokenOf(base, "RUSD").address, tokenOf(fuji, "RUSD").address];
  await Promise.all([
    give(stack, base, user.address, rusd, "RUSD"),
    new Contract(tokenIn, erc20Abi, user).send("approve", [router.address, maxUint256]),
  ]);

  async function request({
    amountIn = parseEther("10"),
    amountOut = parseEther("9.5"),
    solverFee = parseEther("1"),
    postHooks,
  }: SwapTerms = {}): Promise<Swap> {
    const recipient = newAddress();
    const terms = [tokenIn, tokenOut, amountIn, amountOut, solverFee, fuji.network.chainId, recipient];
    const receipt = await (postHooks
      ? router.send("requestCrossChainSwapWithHooks", [...terms, [], postHooks])
      : router.send("requestCrossChainSwap", terms));
    const id = router.events<{ requestId: Hex }>(receipt, "SwapRequested")[0]?.requestId as Hex;
    const view = async (): Promise<SwapView> =>
      succeeded(await send<SwapView>(`${stack.url}/v1/swaps/${id}`));
    return {
      id,
      recipient,
      view,
      reach: (step) =>
        eventually(async () => {
          const swap = await view();
          expect(swap.steps.map(({ kind }) => kind)).toContain(step);
          return swap;
        }),
      delivered: () => holding(fuji, "RUSD", recipient),
      raiseFee: (fee) => router.send("updateSolverFeesIfUnfulfilled", [id, fee]),
      cancel: () => router.send("stageSwapRequestCancellation", [id]),
      refund: () => router.send("cancelSwapRequestAndRefund", [id, user.address]),
    };
  }

  return { address: user.address, router, balance: () => holding(base, "RUSD", user.address), request };
}
