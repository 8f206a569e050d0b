import { g2FromHex } from "@/lib/protocol/bls/evm";
import { keyIdOf, type BlocklockStanza } from "@/lib/protocol/timelock/blocklock-stanza";
import { isMet } from "@/lib/protocol/timelock/condition";
import { getCommitteeKey, getKey, TimelockError } from "@/lib/sdk/timelock/instance";

/** `opensAt` is in Unix milliseconds, and an estimate for a block. */
export type KeyStatus =
  | { state: "sealed"; height: number; opensAt: number }
  | { state: "unavailable"; reason: string }
  | { state: "foreign" }
  | { state: "out"; key: string };

/** Where a file's key stands. A failure is a status too, so that a page can show it and keep asking. */
export async function askCommittee(
  { chainId, condition, keyId }: BlocklockStanza,
  signal: AbortSignal,
): Promise<KeyStatus> {
  const instance = { url: window.location.origin, network: `eip155:${chainId}` };
  let sealed: KeyStatus | undefined;
  try {
    const { publicKeyHex, height, timestamp, blockTimeMs } = await getCommitteeKey(instance, signal);
    if (keyIdOf(g2FromHex(publicKeyHex)) !== keyId) return { state: "foreign" };
    const value = Number(condition.value);
    const opensAt =
      condition.kind === "time" ? value * 1000 : timestamp * 1000 + (value - height) * blockTimeMs;
    sealed = { state: "sealed", height, opensAt };
    if (!isMet(condition, { number: height, timestamp })) return sealed;
    return { state: "out", key: await getKey(instance, condition, signal) };
  } catch (error) {
    if (!(error instanceof TimelockError)) throw error;
    // Members sign only once the block is confirmed, a little after the chain has reached it.
    if (error.code === "too_early" && sealed) return sealed;
    return error.code === "no_committee"
      ? { state: "foreign" }
      : { state: "unavailable", reason: error.message };
  }
}
