import { rename, writeFile } from "node:fs/promises";
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import type { Hex } from "viem";
import { type Block, getBlock, type Rpc } from "./anvil";

/** Empty blocks older than this are left out, so that a checkpoint does not grow while a chain is idle. */
export const RECENT_BLOCKS = 1024;

/** The parts of anvil's state file that are read or trimmed here. */
type State = {
  block: { number: Hex };
  best_block_number: number;
  blocks: { header: { number: Hex }; transactions: unknown[] }[];
  transactions: { info: { traces: unknown[] } }[];
};

/**
 * Replaces the checkpoint atomically and returns its last block. anvil reads its blocks and its accounts
 * at different moments, so if a transaction was mined in the meantime, nothing is saved and this returns null.
 */
export async function saveCheckpoint(rpc: Rpc, path: string): Promise<Block | null> {
  const dump = await rpc<Hex>("anvil_dumpState");
  const latest = Number(await rpc("eth_blockNumber"));
  const state = JSON.parse((await promisify(gunzip)(Buffer.from(dump.slice(2), "hex"))).toString()) as State;
  const height = state.best_block_number;
  if (Number(state.block.number) !== height || latest < height) return null;
  for (let number = height + 1; number <= latest; number++) {
    if ((await getBlock(rpc, number)).transactions.length > 0) return null;
  }

  state.blocks = state.blocks.filter(({ header, transactions }) => {
    const age = height - Number(header.number);
    return transactions.length > 0 || (age >= 0 && age < RECENT_BLOCKS);
  });
  for (const { info } of state.transactions) info.traces = [];
  const head = await getBlock(rpc, height);
  await writeFile(`${path}.new`, JSON.stringify(state), { flush: true });
  await rename(`${path}.new`, path);
  return head;
}
