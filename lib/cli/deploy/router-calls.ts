import type { Address } from "viem";
import { allTokens, type NetworkConfig } from "@/lib/core/config/config";

export const VERIFICATION_FEE_BPS = 500n;

export type RouterCall = { functionName: string; args: unknown[] };

/** `isSet` is a view that is true once the call has been made. */
export type Setting = RouterCall & { isSet: RouterCall };

/** What a router's admin sets: the bridge pays no fee, and every token maps to every other, on every target. */
export function* routerSettings(
  source: NetworkConfig,
  targets: NetworkConfig[],
  bridge: Address,
): Iterable<Setting> {
  yield {
    functionName: "setFeeExempt",
    args: [bridge, true],
    isSet: { functionName: "isFeeExempt", args: [bridge] },
  };
  for (const target of targets) {
    const { chainId } = target;
    yield {
      functionName: "permitDestinationChainId",
      args: [chainId],
      isSet: { functionName: "getAllowedDstChainId", args: [chainId] },
    };
    for (const tokenIn of allTokens(source)) {
      for (const tokenOut of allTokens(target)) {
        if (target === source && tokenIn === tokenOut) continue;
        const pair = [chainId, tokenOut.address, tokenIn.address];
        // A parity has no view, so it goes first and the mapping's stands for both.
        const isSet = {
          functionName: "isDstTokenMapped",
          args: [tokenIn.address, chainId, tokenOut.address],
        };
        const bothDollars = source.tokens.includes(tokenIn) && target.tokens.includes(tokenOut);
        if (bothDollars || tokenIn.symbol === tokenOut.symbol) {
          const units = [tokenIn, tokenOut].map(({ decimals }) => 10n ** BigInt(decimals));
          yield { functionName: "setTokenParity", args: [...pair, ...units], isSet };
        }
        yield { functionName: "setTokenMapping", args: pair, isSet };
      }
    }
  }
}
