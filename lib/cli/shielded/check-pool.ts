import { type Address, decodeFunctionResult, type Hex, isAddressEqual, size, slice } from "viem";
import { readGetter } from "@/lib/core/chain/check-token";
import { ChainUnavailableError, type Rpc, RpcError } from "@/lib/core/chain/rpc";
import type { Config, NetworkConfig } from "@/lib/core/config/config";
import { ConfigError } from "@/lib/core/config/config-error";
import type { EvmNetwork } from "@/lib/core/core";
import { groth16VerifierAbi } from "@/lib/protocol/shielded/abi";
import type { VerifyingKey } from "@/lib/protocol/shielded/verifying-key";
import { isSameKey, readCeremonyKey, readKeyFolder, refuseForgeableKey } from "./key-folder";

/** What a gateway needs: a sound pool and its router. */
export async function requireServablePool(
  rpc: Rpc,
  network: NetworkConfig,
  keysFolder: string | null,
): Promise<void> {
  await requireSoundPool(rpc, network, keysFolder);
  if (!network.contracts.payoutRouter)
    throw new ConfigError(
      `${network.name} has a shieldedPool and no payoutRouter. Run "meterlock deploy ${network.name} --only shielded".`,
    );
}

/** Throws unless the network's pool holds its first token, is its router's, and takes proofs made with these keys. */
export async function requireSoundPool(
  rpc: Rpc,
  { name, local, tokens: [token], contracts }: NetworkConfig,
  keysFolder: string | null | undefined,
): Promise<void> {
  const { shieldedPool: pool, payoutRouter: router } = contracts;
  if (!pool) throw new ConfigError(`${name} has a payoutRouter and no shieldedPool. Name both or neither.`);
  const onChain = await readPoolKey(rpc, pool);
  if (!onChain) throw new ConfigError(`${name} has no shielded pool at ${pool}.`);
  if (!local) refuseForgeableKey(onChain, `The shielded pool on ${name}`);

  const served = local && keysFolder ? readKeyFolder(keysFolder) : readCeremonyKey(keysFolder);
  if (!isSameKey(served, onChain))
    throw new ConfigError(
      `The shielded pool on ${name} was made with other keys than those in ${keysFolder}, and would refuse every proof.`,
    );
  if (!(await names(rpc, pool, "TOKEN()", token.address)))
    throw new ConfigError(
      `The shielded pool on ${name} does not hold the network's first token, ${token.symbol}.`,
    );
  if (router && !(await names(rpc, router, "POOL()", pool)))
    throw new ConfigError(`The payoutRouter on ${name} was not made for its shieldedPool.`);
}

export function hasPool({ contracts }: NetworkConfig): boolean {
  return Boolean(contracts.shieldedPool ?? contracts.payoutRouter);
}

/** For a start. Throws for a pool that must not be served, and gives false if no node answers. */
export async function refuseUnsoundPool(config: Config, { chain }: EvmNetwork): Promise<boolean> {
  try {
    if (hasPool(chain.network)) await requireServablePool(chain.rpc, chain.network, config.shieldedKeys);
    return true;
  } catch (error) {
    if (error instanceof ChainUnavailableError || error instanceof RpcError) return false;
    throw error;
  }
}

async function readPoolKey(rpc: Rpc, pool: Address): Promise<VerifyingKey | null> {
  const verifier = addressIn(await readGetter(rpc, pool, "VERIFIER()"));
  const data = verifier && (await readGetter(rpc, verifier, "verifyingKey()"));
  if (!data || data === "0x") return null;
  return decodeFunctionResult({ abi: groth16VerifierAbi, functionName: "verifyingKey", data });
}

async function names(rpc: Rpc, contract: Address, getter: string, wanted: Address): Promise<boolean> {
  const found = addressIn(await readGetter(rpc, contract, getter));
  return found !== null && isAddressEqual(found, wanted);
}

function addressIn(word: Hex): Address | null {
  return size(word) === 32 ? slice(word, 12) : null;
}
