import { and, asc, desc, eq, gte } from "drizzle-orm";
import { type Hex, parseTransaction } from "viem";
import { goingFees, postingGas } from "../chain/family";
import type { Db } from "../db/connect";
import { confirmedHeight } from "../watcher/blocks";
import { recordReceipt, reopenTransactions } from "./record-receipt";
import { minedCount, type Sender, sentBy, signAndStore } from "./sender";
import { type RelayerTransaction, relayerAttempts, relayerCalls, relayerTransactions } from "./tables";

type Attempt = typeof relayerAttempts.$inferSelect;

const REBROADCAST_AFTER_BLOCKS = 2;
const BUMP_AFTER_BLOCKS = 6;
/** Bumps stop at this multiple of the going fee, so that a stalled chain cannot run the price up. */
const MAX_FEE_MULTIPLE = 4n;
/** A lagging node can lack a receipt for a while. Past this, someone else used the nonce. */
const LOST_AFTER_MS = 120_000;

/** Records what was mined, and returns what must be broadcast again: dropped, bumped and gap-filling transactions. */
export async function trackPending(sender: Sender, tx: Db): Promise<Hex[]> {
  const mined = await minedCount(sender);
  await reopenTransactions(tx, and(sentBy(sender), gte(relayerTransactions.nonce, mined)));
  const pending = await tx
    .select()
    .from(relayerTransactions)
    .where(and(sentBy(sender), eq(relayerTransactions.status, "pending")))
    .orderBy(asc(relayerTransactions.nonce));

  const raws: Hex[] = [];
  let expected = mined;
  for (const transaction of pending) {
    const attempts = await tx
      .select()
      .from(relayerAttempts)
      .where(eq(relayerAttempts.transactionId, transaction.id))
      .orderBy(desc(relayerAttempts.createdAt));
    if (transaction.nonce < mined) {
      await findReceipt(sender, tx, transaction, attempts);
      continue;
    }
    for (; expected < transaction.nonce; expected++) raws.push(await fillGap(sender, tx, expected));
    expected++;
    if (attempts[0]) raws.push(...(await pushAlong(sender, tx, transaction.nonce, attempts[0])));
  }
  return raws;
}

async function findReceipt(
  { chain }: Sender,
  tx: Db,
  transaction: RelayerTransaction,
  attempts: Attempt[],
): Promise<void> {
  const { id, missingSince } = transaction;
  for (const { hash } of attempts) {
    const receipt = await chain.rpc({ method: "eth_getTransactionReceipt", params: [hash] });
    if (!receipt) continue;
    if (Number(receipt.blockNumber) <= (await confirmedHeight(chain)))
      await recordReceipt(tx, transaction, receipt);
    return;
  }
  const lost = missingSince !== null && Date.now() - missingSince.getTime() > LOST_AFTER_MS;
  await tx
    .update(relayerTransactions)
    .set(lost ? { status: "lost" } : { missingSince: missingSince ?? new Date() })
    .where(eq(relayerTransactions.id, id));
  if (!lost) return;
  chain.log.error({ transaction: id }, "something else used the relayer's nonce; its key must not be shared");
  await tx
    .update(relayerCalls)
    .set({ status: "failed", reason: "another transaction took the relayer's nonce" })
    .where(eq(relayerCalls.transactionId, id));
}

async function fillGap(sender: Sender, tx: Db, nonce: number): Promise<Hex> {
  const nothing = { to: sender.account.address, data: "0x", value: 0n, gas: 100_000n } as const;
  await tx
    .update(relayerTransactions)
    .set({ status: "pending", missingSince: null })
    .where(and(sentBy(sender), eq(relayerTransactions.nonce, nonce)));
  const gas = nothing.gas + (await postingGas(sender.chain, nothing));
  return (await signAndStore(sender, tx, { ...nothing, ...(await goingFees(sender.chain)), gas, nonce })).raw;
}

async function pushAlong(sender: Sender, tx: Db, nonce: number, newest: Attempt): Promise<Hex[]> {
  const waitedBlocks = (Date.now() - newest.createdAt.getTime()) / sender.chain.network.blockTimeMs;
  if (waitedBlocks < REBROADCAST_AFTER_BLOCKS) return [];
  if (waitedBlocks < BUMP_AFTER_BLOCKS) return [newest.raw];

  const {
    to,
    data = "0x",
    value = 0n,
    gas = 0n,
    gasPrice = 0n,
    maxFeePerGas = gasPrice,
    maxPriorityFeePerGas = 0n,
  } = parseTransaction(newest.raw);
  const going = await goingFees(sender.chain);
  // Nodes take a replacement only if both fees rise by a tenth or more.
  const bump = (old: bigint, now: bigint): bigint => (now > (old * 5n) / 4n ? now : (old * 5n) / 4n + 1n);
  const fees = {
    maxFeePerGas: bump(maxFeePerGas, going.maxFeePerGas),
    maxPriorityFeePerGas: bump(maxPriorityFeePerGas, going.maxPriorityFeePerGas),
  };
  if (!to || fees.maxFeePerGas > going.maxFeePerGas * MAX_FEE_MULTIPLE) return [newest.raw];
  return [(await signAndStore(sender, tx, { to, data, value, gas, nonce, ...fees })).raw];
}
