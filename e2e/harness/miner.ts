import { setTimeout as sleep } from "node:timers/promises";
import { type Address, type Hex, isAddressEqual } from "viem";
import { expect } from "vitest";
import type { Chain } from "./chain";
import { eventually } from "./stack";

type Pooled = { hash: Hex; from: Address; to: Address };

/** Mines a chain in anvil's place, so that a test can stop it between two steps and then go on at full speed. */
export class Miner {
  private running: { stop: AbortController; ended: Promise<void> } | undefined;

  private constructor(private readonly chain: Chain) {}

  static async takeOver(chain: Chain): Promise<Miner> {
    await chain.rpc("evm_setIntervalMining", 0);
    const miner = new Miner(chain);
    miner.resume();
    return miner;
  }

  resume(): void {
    if (this.running) return;
    const stop = new AbortController();
    const run = async (): Promise<void> => {
      while (await sleep(this.chain.network.blockTimeMs, true, { signal: stop.signal }).catch(() => false))
        await this.mine();
    };
    this.running = { stop, ended: run() };
  }

  async pause(): Promise<void> {
    this.running?.stop.abort();
    await this.running?.ended;
    this.running = undefined;
  }

  async mine(blocks = 1): Promise<void> {
    for (let i = 0; i < blocks; i++) await this.chain.rpc("evm_mine");
  }

  /** Waits until such a transaction is waiting for a block, and gives the hashes of all that are. */
  pooled({ from, to }: { from?: Address; to?: Address }): Promise<Hex[]> {
    return eventually(async () => {
      const { pending } = await this.chain.rpc<{ pending: Record<string, Record<string, Pooled>> }>(
        "txpool_content",
      );
      const hashes = Object.values(pending)
        .flatMap((byNonce) => Object.values(byNonce))
        .filter(
          (sent) => isAddressEqual(sent.from, from ?? sent.from) && isAddressEqual(sent.to, to ?? sent.to),
        )
        .map(({ hash }) => hash);
      expect(hashes).not.toEqual([]);
      return hashes;
    });
  }

  /** Pauses, and replaces the block that holds a transaction, and all later ones, with empty blocks. */
  async reorgAway(hash: Hex): Promise<void> {
    await this.pause();
    const { client } = this.chain;
    const { blockNumber } = await client.getTransactionReceipt({ hash });
    await this.chain.rpc("anvil_reorg", Number((await client.getBlockNumber()) - blockNumber + 1n), []);
    await expect(client.getTransactionReceipt({ hash })).rejects.toThrow(/could not be found/);
  }
}
