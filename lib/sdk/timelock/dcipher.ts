import type { Address, Client } from "viem";
import { getBlockNumber, getChainId } from "viem/actions";
import { dcipherTimelock } from "@/lib/protocol/dcipher";
import type { Lock } from "@/lib/protocol/timelock/ibe";
import { InvalidTimeError } from "@/lib/protocol/timelock/unlock-time";

/** The `sender` and `lock` for `requestBlocklock`, on dcipher's public committee. It needs no Meterlock instance. */
export async function getDcipherLock(
  client: Client,
  height: bigint,
): Promise<{ sender: Address; lock: Lock }> {
  if (typeof height !== "bigint")
    throw new InvalidTimeError("dcipher opens at a block's height: give a bigint.");
  const [chainId, now] = await Promise.all([getChainId(client), getBlockNumber(client, { cacheTime: 0 })]);
  const { sender, publicKey } = dcipherTimelock(chainId);
  // dcipher's contract would take the request all the same.
  if (height <= now)
    throw new InvalidTimeError(
      `The chain is at block ${now} and has passed that height, so anyone can have its key.`,
    );
  return { sender, lock: { chainId, publicKey, condition: { kind: "height", value: height } } };
}
