import { type Address, domainSeparator, type Hex, toFunctionSelector } from "viem";
import type { TokenConfig } from "../config/config";
import { type Rpc, RpcError } from "./rpc";

/** Wrong decimals misprice every call, and a wrong domain makes every signature invalid. */
export async function tokenProblem(rpc: Rpc, chainId: number, token: TokenConfig): Promise<string | null> {
  const { symbol, address, domain } = token;
  const read = (signature: string): Promise<Hex> => readGetter(rpc, address, signature);
  const [decimals, separator] = await Promise.all([read("decimals()"), read("DOMAIN_SEPARATOR()")]);
  if (decimals !== "0x" && Number(decimals) !== token.decimals)
    return `${symbol} has ${Number(decimals)} decimals, not ${token.decimals}.`;
  if (separator === "0x" || token.signatures.length === 0) return null;
  return separator === domainSeparator({ domain: { ...domain, chainId, verifyingContract: address } })
    ? null
    : `${symbol}'s EIP-712 domain is not "${domain.name}", version ${domain.version}.`;
}

/** `0x` if the contract has no such function, or there is no contract. */
export function readGetter(rpc: Rpc, to: Address, signature: string): Promise<Hex> {
  return rpc({ method: "eth_call", params: [{ to, data: toFunctionSelector(signature) }, "latest"] }).catch(
    (error: unknown) => {
      if (error instanceof RpcError && error.reverted) return "0x";
      throw error;
    },
  );
}
