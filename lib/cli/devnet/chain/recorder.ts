import type { Hex } from "viem";
import { type Block, getBlock, type Rpc } from "./anvil";
import { RECENT_BLOCKS, saveCheckpoint } from "./checkpoint";
import { appendToJournal, clearJournal } from "./journal";

const CHECKPOINT_EVERY_BLOCKS = 600;

export type ChainFiles = { checkpoint: string; journal: string };

/** Keeps a running chain on disk. Its methods must not overlap. */
export class Recorder {
  private blocksInJournal = 0;

  /** `last` is the block that the checkpoint ends with. */
  constructor(
    private readonly rpc: Rpc,
    private readonly files: ChainFiles,
    public last: Block,
  ) {}

  async record(): Promise<void> {
    const followed = await this.journalNewBlocks();
    const due = this.blocksInJournal >= CHECKPOINT_EVERY_BLOCKS && this.last.transactions.length === 0;
    if (due) this.blocksInJournal = 0;
    if (due || !followed) await this.checkpoint();
  }

  async checkpoint(): Promise<void> {
    const head = await saveCheckpoint(this.rpc, this.files.checkpoint);
    if (!head) return;
    clearJournal(this.files.journal);
    this.last = head;
    await this.journalNewBlocks();
  }

  /** False when the chain was rewound or leapt ahead, which only a checkpoint can record. */
  private async journalNewBlocks(): Promise<boolean> {
    const latest = await getBlock(this.rpc, "latest");
    const height = Number(latest.number);
    if (height - Number(this.last.number) > RECENT_BLOCKS) return false;
    for (let number = Number(this.last.number) + 1; number <= height; number++) {
      const block = number === height ? latest : await getBlock(this.rpc, number);
      if (block.parentHash !== this.last.hash) return false;
      const raw = await Promise.all(
        block.transactions.map((hash) => this.rpc<Hex>("eth_getRawTransactionByHash", hash)),
      );
      appendToJournal(this.files.journal, { block, raw });
      this.last = block;
      this.blocksInJournal++;
    }
    return this.last.hash === latest.hash;
  }
}
