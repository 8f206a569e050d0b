import { type Address, decodeAbiParameters, type Hex, toFunctionSelector } from "viem";
import { type CallResult, simulateCalls, word } from "@/lib/core/chain/multicall";
import { RpcError } from "@/lib/core/chain/rpc";
import { type Core, findEvm } from "@/lib/core/core";
import { requireEvm } from "@/lib/core/rails/find-rail";
import type { Rail } from "@/lib/core/rails/rail";
import { isDollar, isSameAsset } from "@/lib/features/swaps/asset";
import { offersOf } from "@/lib/features/swaps/solver-offers";
import { usdToJson } from "@/lib/protocol/money";
import { allTokens } from "@/lib/core/config/config";
import { recentMarket } from "./market";
import type { TokenCheckView } from "./views";

const PROBE_GAS = 1_000_000n;
const PROBES = [
  "name()",
  "symbol()",
  "decimals()",
  "DOMAIN_SEPARATOR()",
  "nonces(address)",
  "authorizationState(address,bytes32)",
];

/** Asks a contract what it supports, and says whether this instance would take it as payment now. */
export async function checkToken(core: Core, rail: Rail, address: Address): Promise<TokenCheckView> {
  const [name, symbol, decimals, domain, nonces, authorizationState] = await probe(core, rail, address);
  const found = {
    chainId: requireEvm(core, rail).chainId,
    tokenAddress: address,
    name: textOf(name),
    symbol: textOf(symbol),
    decimals: decimals?.length === 66 && BigInt(decimals) < 256n ? Number(decimals) : null,
    logoUrl: null,
    supportsEip2612: domain?.length === 66 && nonces?.length === 66,
    supportsEip3009: authorizationState?.length === 66,
    network: rail.network.id,
  };

  const token = rail.findToken(address);
  const verdict = (canPay: boolean, reason: string, usdPrice: number | null = null): TokenCheckView => ({
    ...found,
    listed: token !== undefined,
    usdPrice,
    canPay,
    reason,
  });
  if (found.decimals === null)
    return verdict(false, `There is no ERC-20 token at this address on ${rail.network.label}.`);
  if (!found.supportsEip2612 && !found.supportsEip3009)
    return verdict(false, "It has neither EIP-2612 nor EIP-3009, so a signature cannot move it.");
  if (!token)
    return verdict(false, "A signature can move it, but this instance's operator has not listed it.");
  if (!rail.offerExtra(token)) return verdict(false, "The operator has listed it for swaps only.");

  const from = { rail, token };
  const { offers, routers } = await recentMarket(core);
  const [offer] = offersOf(offers, from);
  const usdPrice = isDollar(from) ? 1 : offer ? usdToJson(offer.usdPrice) : null;
  const assets = core.rails.flatMap((other) =>
    allTokens(other.network).map((wanted) => ({ rail: other, token: wanted })),
  );
  const reachable = assets.filter(
    (to) =>
      !isSameAsset(from, to) &&
      routers.get(rail)?.maps(from, to) &&
      offersOf(offers, to).some(({ inventory }) => inventory > 0n),
  );
  if (!offer || reachable.length === 0)
    return verdict(
      false,
      "It pays sellers who ask for it, but no solver is swapping it for another token now.",
      usdPrice,
    );
  const how = token.signatures.includes("eip3009") ? "an EIP-3009 transfer" : "an EIP-2612 permit";
  return verdict(
    true,
    `It pays with one signature, ${how}. A seller who asks for another token costs ${core.config.bridge.feeBps} basis points more.`,
    usdPrice,
  );
}

/** Any contract can be named, so the gas is capped and each answer is checked. */
async function probe(core: Core, rail: Rail, to: Address): Promise<(Hex | undefined)[]> {
  const chain = findEvm(core, rail)?.chain;
  const calls = PROBES.map((signature) => ({
    to,
    data: `${toFunctionSelector(signature)}${word(0)}${word(0)}` as const,
  }));
  const results = await (chain ? simulateCalls(chain, calls, PROBE_GAS) : Promise.resolve([])).catch(
    (error: unknown): CallResult[] => {
      if (error instanceof RpcError && error.reverted) return [];
      throw error;
    },
  );
  return results.map(({ success, data }) => (success ? data : undefined));
}

function textOf(data: Hex | undefined): string | null {
  try {
    return decodeAbiParameters([{ type: "string" }], data ?? "0x")[0]
      .replace(/\p{C}/gu, "")
      .slice(0, 100);
  } catch {
    return null;
  }
}
