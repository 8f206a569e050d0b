import { and, asc, desc, eq, gte } from "drizzle-orm";
import { type Hex, parseTransaction } from "viem";
import type { CommitteeKeys } from "@/lib/protocol/bite/answers";
import { isBiteAddress } from "@/lib/protocol/bite/envelope";
import { type Fees, goingFees, postingGas } from "../chain/family";
import type { Db } from "../db/connect";
import { confirmedHeight } from "../watcher/blocks";
import { CannotEncryptError, encrypted, isOutlived, readClear, requireKeys } from "./encrypt";
import { recordReceipt, reopenTransactions } from "./record-receipt";
import { minedCount, type Sender, sentBy, signAndStore, type Unsigned } from "./sender";
import { type RelayerTransaction, relayerAttempts, relayerCalls, relayerTransactions } from "./tables";

type Attempt = typeof relayerAttempts.$inferSelect;
/** Gives nothing while the node has no key to give. */
type AskKeys = () => Promise<CommitteeKeys | undefined>;

const REBROADCAST_AFTER_BLOCKS = 2;
const BUMP_AFTER_BLOCKS = 6;
/** Bumps stop at this multiple of the going fee, so that a stalled chain cannot run the price up. */
const MAX_FEE_MULTIPLE = 4n;
/** A lagging node can lack a receipt for a while. Past this, someone else used the nonce. */
const LOST_AFTER_MS = 120_000;

/** Records what was mined, and returns what must be broadcast again: dropped, bumped, re-encrypted and gap-filling transactions. */
export async function trackPending(sender: Sender, tx: Db): Promise<Hex[]> {
  const mined = await minedCount(sender);
  await reopenTransactions(tx, and(sentBy(sender), gte(relayerTransactions.nonce, mined)));
  const pending = await tx
    .select()
    .from(relayerTransactions)
    .where(and(sentBy(sender), eq(relayerTransactions.status, "pending")))
    .orderBy(asc(relayerTransactions.nonce));

  let keys: ReturnType<AskKeys> | undefined;
  const askKeys: AskKeys = () =>
    (keys ??= requireKeys(sender.chain).catch((error: unknown) => {
      if (error instanceof CannotEncryptError) return undefined;
      throw error;
    }));

  const raws: Hex[] = [];
  let expected = mined;
  for (const transaction of pending) {
    const attempts = await tx
      .select()
      .from(relayerAttempts)
      .where(eq(relayerAttempts.transactionId, transaction.id))
      .orderBy(desc(relayerAttempts.createdAt));
    if (transaction.nonce < mined) {
      await findReceipt(sender, tx, transaction, attempts, askKeys);
      continue;
    }
    for (; expected < transaction.nonce; expected++) raws.push(await fillGap(sender, tx, expected));
    expected++;
    if (attempts[0]) raws.push(...(await pushAlong(sender, tx, transaction.nonce, attempts[0], askKeys)));
  }
  return raws;
}

async function findReceipt(
  { chain }: Sender,
  tx: Db,
  transaction: RelayerTransaction,
  attempts: Attempt[],
  askKeys: AskKeys,
): Promise<void> {
  const { id, missingSince } = transaction;
  for (const { hash, raw } of attempts) {
    const receipt = await chain.rpc({ method: "eth_getTransactionReceipt", params: [hash] });
    if (!receipt) continue;
    const mayBeUnopened = async (): Promise<boolean> => {
      if (!isBiteAddress(parseTransaction(raw).to)) return false;
      const keys = await askKeys();
      return !keys || isOutlived(raw, keys);
    };
    if (Number(receipt.blockNumber) <= (await confirmedHeight(chain)))
      await recordReceipt(tx, transaction, receipt, mayBeUnopened);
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

function nothing({ account }: Sender): Unsigned {
  return { to: account.address, data: "0x", value: 0n, gas: 100_000n };
}

async function signAnew(sender: Sender, tx: Db, request: Unsigned, fees: Fees, nonce: number): Promise<Hex> {
  const gas = request.gas + (await postingGas(sender.chain, request));
  return (await signAndStore(sender, tx, { ...request, ...fees, gas, nonce })).raw;
}

async function fillGap(sender: Sender, tx: Db, nonce: number): Promise<Hex> {
  await tx
    .update(relayerTransactions)
    .set({ status: "pending", missingSince: null })
    .where(and(sentBy(sender), eq(relayerTransactions.nonce, nonce)));
  return signAnew(sender, tx, nothing(sender), await goingFees(sender.chain), nonce);
}

async function pushAlong(
  sender: Sender,
  tx: Db,
  nonce: number,
  newest: Attempt,
  askKeys: AskKeys,
): Promise<Hex[]> {
  const { chain } = sender;
  const waitedBlocks = (Date.now() - newest.createdAt.getTime()) / chain.network.blockTimeMs;
  if (waitedBlocks < REBROADCAST_AFTER_BLOCKS) return [];

  const { to, data = "0x", value = 0n, gas = 0n } = parseTransaction(newest.raw);
  const isEncrypted = isBiteAddress(to);
  // Signed before `bite` was set. What fills a gap has nothing to hide.
  const isExposed =
    chain.network.bite === true && !isEncrypted && to !== sender.account.address.toLowerCase();
  const keys = isEncrypted || isExposed ? await askKeys() : undefined;
  if (keys && (isExposed || isOutlived(newest.raw, keys))) {
    const clear = await readClear(chain, tx, newest.transactionId);
    const fees = (await raisedFees(sender, newest.raw)) ?? feesOf(newest.raw);
    return [await signAnew(sender, tx, clear ? encrypted(clear, keys) : nothing(sender), fees, nonce)];
  }
  if (isExposed) return [];

  const fees = waitedBlocks < BUMP_AFTER_BLOCKS ? undefined : await raisedFees(sender, newest.raw);
  if (!to || !fees) return [newest.raw];
  return [(await signAndStore(sender, tx, { to, data, value, gas, nonce, ...fees })).raw];
}

function feesOf(raw: Hex): Fees {
  const { gasPrice = 0n, maxFeePerGas = gasPrice, maxPriorityFeePerGas = 0n } = parseTransaction(raw);
  return { maxFeePerGas, maxPriorityFeePerGas };
}

/** The fees of a replacement, or nothing if they would be too high. */
async function raisedFees({ chain }: Sender, raw: Hex): Promise<Fees | undefined> {
  const [paid, going] = [feesOf(raw), await goingFees(chain)];
  // Nodes take a replacement only if both fees rise by a tenth or more.
  const bump = (old: bigint, now: bigint): bigint => (now > (old * 5n) / 4n ? now : (old * 5n) / 4n + 1n);
  const fees = {
    maxFeePerGas: bump(paid.maxFeePerGas, going.maxFeePerGas),
    maxPriorityFeePerGas: bump(paid.maxPriorityFeePerGas, going.maxPriorityFeePerGas),
  };
  return fees.maxFeePerGas > going.maxFeePerGas * MAX_FEE_MULTIPLE ? undefined : fees;
}
