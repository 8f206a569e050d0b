import { existsSync } from "node:fs";
import type { Address } from "viem";
import { anyFreePort, type Block, getBlock, type Rpc, startAnvil } from "./anvil";
import { saveCheckpoint } from "./checkpoint";
import { clearJournal, readJournal } from "./journal";
import type { ChainFiles } from "./recorder";
import { replayJournal, replayStored, type StoredTransaction } from "./replay";
import { type SetUpContext, setUpChain } from "./set-up";

export type ChainOptions = Omit<SetUpContext, "rpc"> & {
  dataDir: string;
  /** What the relayer has signed for a chain, from a nonce on. */
  storedTransactions: (
    networkId: string,
    relayer: Address,
    fromNonce: number,
  ) => Promise<StoredTransaction[]>;
  /** What the journal is replayed through, if anvil does not take its transactions as they were sent. */
  through?: (rpc: Rpc) => Rpc;
  /** Whether the block after this height already has its transactions, and so must not be mined empty. */
  isNextBlockTaken?: (height: number) => boolean;
};

/**
 * Brings the checkpoint up to the present and returns its last block. This runs on a port that no client
 * knows, so that nobody reads a half-replayed chain or slips a transaction into an old block.
 */
export async function recoverChain(options: ChainOptions, files: ChainFiles): Promise<Block> {
  const { dataDir, network, relayer } = options;
  const flags = ["--no-mining", "--order=fifo", "--no-request-size-limit"];
  if (existsSync(files.checkpoint)) flags.push(`--load-state=${files.checkpoint}`);
  const { rpc, stop } = await startAnvil({
    dataDir,
    chainId: network.chainId,
    port: await anyFreePort(),
    flags,
  });
  try {
    await replayJournal(
      options.through?.(rpc) ?? rpc,
      readJournal(files.journal, (await getBlock(rpc, "latest")).hash),
    );
    await setUpChain({ ...options, rpc });
    const nonce = Number(await rpc("eth_getTransactionCount", relayer, "latest"));
    await replayStored(rpc, await options.storedTransactions(network.id, relayer, nonce));
    const last = await getBlock(rpc, "latest");
    if (!options.isNextBlockTaken?.(Number(last.number))) await rpc("evm_mine", presentAfter(last));

    const head = await saveCheckpoint(rpc, files.checkpoint);
    if (!head) throw new Error(`${network.label} changed while it was being recovered.`);
    clearJournal(files.journal);
    return head;
  } finally {
    await stop();
  }
}

/** The wall clock in seconds, unless the chain was moved past it: a chain's time cannot go back. */
export function presentAfter(block: Block): number {
  return Math.max(Math.floor(Date.now() / 1000), Number(block.timestamp));
}
