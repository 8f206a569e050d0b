import {
  type Address,
  type Hex,
  encodeFunctionData,
  erc20Abi,
  maxUint256,
  parseEther,
  parseGwei,
} from "viem";
import type { SwapQuoteView } from "@/lib/features/swaps/views";
import { routerAbi } from "@/lib/protocol/swaps/abi";
import type { Chain } from "../harness/chain";
import { newAddress, newWallet } from "../harness/payer";
import { send, succeeded } from "../harness/send";

export type Market = { url: string; source: Chain; destination: Chain };

/** A signed request that has not been sent. Its recipient holds nothing yet. */
export type Order = { transaction: Hex; recipient: Address; amountOut: bigint };

/** New wallets, each funded, approved, and about to swap 10 RUSD for the other chain's USDC at the quoted terms. */
export async function prepareOrders(market: Market, count: number): Promise<Order[]> {
  const json = {
    fromNetwork: market.source.network.id,
    toNetwork: market.destination.network.id,
    tokenIn: "RUSD",
    tokenOut: "USDC",
    amount: String(parseEther("10")),
  };
  const quote = succeeded(await send<SwapQuoteView>(`${market.url}/v1/swaps/quote`, { json }));
  return Promise.all(Array.from({ length: count }, () => prepareOrder(market, quote)));
}

async function prepareOrder({ url, source, destination }: Market, quote: SwapQuoteView): Promise<Order> {
  const [wallet, recipient, amountOut] = [newWallet(), newAddress(), BigInt(quote.amountOut)];
  const sign = (nonce: number, to: Address, data: Hex): Promise<Hex> =>
    wallet.signTransaction({
      chainId: source.network.chainId,
      nonce,
      to,
      data,
      gas: 600_000n,
      gasPrice: parseGwei("20"),
    });

  // Some tokens and all of the allowance are left over, so that no request earns a refund for clearing storage.
  const json = { network: source.network.id, address: wallet.address, token: "RUSD", amount: "20" };
  succeeded(await send(`${url}/v1/faucet`, { json }));
  const approval = encodeFunctionData({
    abi: erc20Abi,
    functionName: "approve",
    args: [quote.router, maxUint256 - 1n],
  });
  const hash = await source.client.sendRawTransaction({
    serializedTransaction: await sign(0, quote.tokenIn, approval),
  });
  await source.client.waitForTransactionReceipt({ hash, checkReplacement: false });

  const request = encodeFunctionData({
    abi: routerAbi,
    functionName: "requestCrossChainSwap",
    args: [
      quote.tokenIn,
      quote.tokenOut,
      BigInt(quote.amountIn),
      amountOut,
      BigInt(quote.solverFee),
      BigInt(destination.network.chainId),
      recipient,
    ],
  });
  return { transaction: await sign(1, quote.router, request), recipient, amountOut };
}
