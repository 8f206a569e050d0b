import { type Address, domainSeparator, formatEther, type Hex, toFunctionSelector } from "viem";
import { privateKeyToAddress } from "viem/accounts";
import { createRpc, type Rpc, RpcError } from "@/lib/core/chain/rpc";
import { allTokens, type NetworkConfig, type TokenConfig } from "@/lib/core/config/config";
import { PAYMENT_GAS } from "@/lib/features/admin/relayers";
import { type Finding, finding } from "./finding";

const FEW_PAYMENTS = 100n;

/** Checks every node, and through the first that is right, the contracts and every relayer account. */
export async function* checkNetwork(network: NetworkConfig, relayerKeys: Hex[]): AsyncGenerator<Finding> {
  const { name, chainId, rpcUrl, fallbackRpcUrls = [] } = network;
  let isChainChecked = false;
  for (const [i, url] of [rpcUrl, ...fallbackRpcUrls].entries()) {
    const [check, field] =
      i === 0 ? [`${name} node`, "rpcUrl"] : [`${name} fallback node ${i}`, "fallbackRpcUrls"];
    const { rpc, close } = createRpc(name, url);
    try {
      const found = Number(await rpc({ method: "eth_chainId" }));
      yield finding(
        check,
        found !== chainId && `It serves chain ${found}, not ${chainId}. Check ${field} and chainId.`,
        `chain ${found}`,
      );
      if (found !== chainId || isChainChecked) continue;
      yield await checkContracts(rpc, network);
      for (const [place, key] of relayerKeys.entries()) {
        const role = place === 0 ? "relayer" : `spare relayer ${place}`;
        yield await checkGas(rpc, `${name} ${role}`, privateKeyToAddress(key));
      }
      isChainChecked = true;
    } catch (error) {
      yield finding(check, `${(error as Error).message} Check its ${field}.`, "");
    } finally {
      await close();
    }
  }
}

async function checkContracts(rpc: Rpc, network: NetworkConfig): Promise<Finding> {
  const lacksCode = async (label: string, address: Address): Promise<string | null> =>
    (await rpc({ method: "eth_getCode", params: [address, "latest"] })) === "0x"
      ? `${label} has no code at ${address}.`
      : null;
  const problems = await Promise.all([
    ...Object.entries(network.contracts).map(([label, address]) => lacksCode(label, address)),
    ...allTokens(network).map(
      async (token) =>
        (await lacksCode(token.symbol, token.address)) ?? tokenProblem(rpc, network.chainId, token),
    ),
  ]);
  return finding(
    `${network.name} contracts`,
    problems.filter(Boolean).join(" "),
    `all ${problems.length} are there`,
  );
}

/** Wrong decimals misprice every call, and a wrong domain makes every signature invalid. */
async function tokenProblem(rpc: Rpc, chainId: number, token: TokenConfig): Promise<string | null> {
  const { symbol, address, domain } = token;
  const read = (signature: string): Promise<Hex> =>
    rpc({
      method: "eth_call",
      params: [{ to: address, data: toFunctionSelector(signature) }, "latest"],
    }).catch((error: unknown) => {
      if (error instanceof RpcError && error.reverted) return "0x";
      throw error;
    });
  const [decimals, separator] = await Promise.all([read("decimals()"), read("DOMAIN_SEPARATOR()")]);
  if (decimals !== "0x" && Number(decimals) !== token.decimals)
    return `${symbol} has ${Number(decimals)} decimals, not ${token.decimals}.`;
  if (separator === "0x" || token.signatures.length === 0) return null;
  return separator === domainSeparator({ domain: { ...domain, chainId, verifyingContract: address } })
    ? null
    : `${symbol}'s EIP-712 domain is not "${domain.name}", version ${domain.version}.`;
}

async function checkGas(rpc: Rpc, check: string, relayer: Address): Promise<Finding> {
  const balance = BigInt(await rpc({ method: "eth_getBalance", params: [relayer, "latest"] }));
  const cost = BigInt(await rpc({ method: "eth_gasPrice" })) * PAYMENT_GAS;
  const detail = `${relayer} has ${formatEther(balance)} of gas`;
  if (balance < cost) return finding(check, `${detail}, too little for one payment. Send it some.`, "");
  if (balance >= cost * FEW_PAYMENTS) return finding(check, null, detail);
  return { check, status: "warning", detail: `${detail}, enough for about ${balance / cost} payments.` };
}
