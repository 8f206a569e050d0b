import { gzipSync } from "node:zlib";
import {
  type Hex,
  parseEther,
  parseTransaction,
  recoverTransactionAddress,
  toHex,
  type TransactionSerialized,
} from "viem";
import { type Block, getBlock, type Rpc } from "./anvil";
import { RECENT_BLOCKS } from "./checkpoint";
import type { JournalEntry } from "./journal";

export type StoredTransaction = { raw: Hex; signedAt: Date };

/** Mines each journalled block that has transactions again, with its own number, time and fee. */
export async function replayJournal(rpc: Rpc, entries: JournalEntry[]): Promise<void> {
  let empty: Block[] = [];
  for (const { block, raw } of entries) {
    if (raw.length === 0) {
      empty.push(block);
      continue;
    }
    await loadEmptyBlocks(rpc, empty);
    empty = [];
    await rpc("anvil_setNextBlockBaseFeePerGas", block.baseFeePerGas);
    for (const transaction of raw) await send(rpc, transaction);
    await rpc("evm_mine", Number(block.timestamp));
  }
  await loadEmptyBlocks(rpc, empty);
}

/** Mines what the relayer signed and the chain lacks, at the time of signing, when its authorizations were valid. */
export async function replayStored(rpc: Rpc, transactions: StoredTransaction[]): Promise<void> {
  let time = Number((await getBlock(rpc, "latest")).timestamp);
  for (const { raw, signedAt } of transactions) {
    time = Math.max(time, Math.floor(signedAt.getTime() / 1000));
    if (!(await send(rpc, raw))) return;
    await rpc("evm_mine", time);
  }
}

/** Mining an empty block costs a pass over the whole state. Loading its header costs nothing. */
async function loadEmptyBlocks(rpc: Rpc, blocks: Block[]): Promise<void> {
  const last = blocks.at(-1) as (Block & { gasLimit: Hex; miner: Hex; mixHash: Hex }) | undefined;
  if (!last) return;
  const state = {
    block: {
      number: last.number,
      timestamp: last.timestamp,
      beneficiary: last.miner,
      gas_limit: Number(last.gasLimit),
      basefee: Number(last.baseFeePerGas),
      difficulty: "0x0",
      prevrandao: last.mixHash,
      blob_excess_gas_and_price: { excess_blob_gas: 0, blob_gasprice: 1 },
      slot_num: 0,
    },
    best_block_number: Number(last.number),
    accounts: {},
    blocks: blocks.slice(-RECENT_BLOCKS).map((header) => ({ header, transactions: [], ommers: [] })),
  };
  await rpc("anvil_loadState", toHex(gzipSync(JSON.stringify(state))));
}

async function send(rpc: Rpc, raw: Hex): Promise<boolean> {
  try {
    await rpc("eth_sendRawTransaction", raw).catch(async (error: Error) => {
      if (!/insufficient funds/i.test(error.message)) throw error;
      await restoreGas(rpc, raw as TransactionSerialized);
      await rpc("eth_sendRawTransaction", raw);
    });
    return true;
  } catch (error) {
    console.error(`! A local transaction could not be replayed: ${(error as Error).message}`);
    return false;
  }
}

/** Gas given by `anvil_setBalance` is in no block, so a crash can lose it while the journal has its spending. */
async function restoreGas(rpc: Rpc, raw: TransactionSerialized): Promise<void> {
  const sender = await recoverTransactionAddress({ serializedTransaction: raw });
  await rpc("anvil_setBalance", sender, toHex((parseTransaction(raw).value ?? 0n) + parseEther("10")));
}
