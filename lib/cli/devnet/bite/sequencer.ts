import type { Hex } from "viem";
import { RpcError } from "@/lib/core/chain/rpc";
import { isBiteAddress } from "@/lib/protocol/bite/envelope";
import { type Block, getBlock, type Rpc } from "../chain/anvil";
import { presentAfter } from "../chain/recover";
import { asSent, sendOpened } from "./as-sent";
import type { Decrypted, Opener } from "./opener";
import type { Opening, Order, OrderLog } from "./order-log";
import type { Pool } from "./pool";
import { type Transaction, toTransaction } from "./transaction";

export type Parts = { chainId: number; anvil: Rpc; log: OrderLog; pool: Pool; opener: Opener };

/** Makes the chain's blocks: it fixes an order, then has it decrypted, then runs it. anvil mines only when told to. */
export class Sequencer {
  /** Kept while a block waits for the committee, so that each try goes on where the last one stopped. */
  private readonly decrypted = new Map<Hex, Decrypted>();

  constructor(private readonly parts: Parts) {}

  /** Mines one block. If that fails, a fixed order stays fixed, and the next call takes it up. Calls must not overlap. */
  async step(): Promise<void> {
    const { anvil, log } = this.parts;
    const head = await getBlock(anvil, "latest");
    const height = Number(head.number);
    const order = log.orderAfter(height) ?? (await this.fixOrder(head));
    if (order?.block === height + 1) return this.execute(order);
    // With an order further on, this stands for an empty block that a power cut lost.
    await anvil("evm_mine", order ? Number(head.timestamp) : presentAfter(head));
  }

  private async fixOrder(head: Block): Promise<Order | undefined> {
    const { anvil, log, pool } = this.parts;
    const baseFee = head.baseFeePerGas;
    const picked = await pool.pick(BigInt(baseFee));
    if (picked.length === 0) return undefined;

    // An order cannot be taken back, so anvil must have accepted each transaction as it was sent.
    await anvil("anvil_setNextBlockBaseFeePerGas", baseFee);
    const accepted: Transaction[] = [];
    const refused = new Set<string>();
    try {
      for (const transaction of picked) {
        if (refused.has(transaction.from)) continue;
        if (await unlessRefused(anvil("eth_sendRawTransaction", transaction.raw))) accepted.push(transaction);
        else {
          refused.add(transaction.from);
          pool.remove(transaction.hash);
        }
      }
    } finally {
      await anvil("anvil_dropAllTransactions");
    }
    if (accepted.length === 0) return undefined;

    const transactions = accepted.map(({ raw, hash, from }) => ({ raw, hash, from }));
    const order = { block: Number(head.number) + 1, timestamp: presentAfter(head), baseFee, transactions };
    log.fix(order);
    return order;
  }

  private async execute({ block, timestamp, baseFee, transactions: sent }: Order): Promise<void> {
    const { chainId, anvil, log, pool, opener } = this.parts;
    const transactions = sent.map(toTransaction);
    pool.holdFixed(transactions);
    for (const [index, transaction] of transactions.entries()) {
      const { to, hash } = transaction;
      if (isBiteAddress(to) && !log.opened(hash) && !this.decrypted.has(hash))
        this.decrypted.set(hash, await opener.decrypt(transaction, { chainId, block, index }));
    }

    const chain = asSent(anvil, log);
    await anvil("anvil_dropAllTransactions");
    await anvil("anvil_setNextBlockBaseFeePerGas", baseFee);
    const openings: Record<Hex, Opening> = {};
    for (const transaction of transactions) {
      const decrypted = log.opened(transaction.hash) ? undefined : this.decrypted.get(transaction.hash);
      if (decrypted) openings[transaction.hash] = await this.send(transaction, decrypted);
      else await chain("eth_sendRawTransaction", transaction.raw);
    }
    if (Object.keys(openings).length > 0) log.recordOpenings(block, openings);
    await anvil("evm_mine", timestamp);

    this.decrypted.clear();
    for (const { hash } of transactions) pool.remove(hash);
    if ((await getBlock(chain, block)).transactions.join() !== sent.map(({ hash }) => hash).join())
      throw new Error(`Block ${block} does not hold the order that was fixed for it.`);
  }

  /** One that cannot run as its call runs as it was sent. The BITE address reverts, which uses the nonce and moves nothing. */
  private async send(transaction: Transaction, decrypted: Decrypted): Promise<Opening> {
    const { anvil } = this.parts;
    if ("call" in decrypted) {
      const executedAs = await unlessRefused(sendOpened(anvil, transaction, decrypted.call));
      if (executedAs) return { ...decrypted, executedAs };
    }
    await anvil("eth_sendRawTransaction", transaction.raw);
    return "reason" in decrypted ? decrypted : { reason: "The gas limit does not cover the decrypted data." };
  }
}

/** `undefined` if anvil answered with an error. If it did not answer, this throws. */
function unlessRefused(sending: Promise<Hex>): Promise<Hex | undefined> {
  return sending.catch((error: unknown) => {
    if (error instanceof RpcError) return undefined;
    throw error;
  });
}
