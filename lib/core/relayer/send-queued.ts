import { and, asc, eq, inArray, isNull } from "drizzle-orm";
import { type Hex, toHex } from "viem";
import { goingFees, postingGas } from "../chain/family";
import { revertReason, simulateCalls } from "../chain/multicall";
import { RpcError } from "../chain/rpc";
import type { Db } from "../db/connect";
import { batchOf, gasOf } from "./batch";
import { BATCH_ENCRYPTION_GAS, encrypted, requireKeys } from "./encrypt";
import { MAX_BATCH_GAS, ownShare } from "./fit-to-send";
import { nextNonce, type Sender, signAndStore, type Unsigned } from "./sender";
import { type RelayerCall, relayerCalls } from "./tables";

/** Keeps a batch under the gas cap of one transaction (2^24) and under nodes' 128 KiB size limit. */
const MAX_BATCH_CALLS = 120;
const MAX_SINGLES = 20;
const GIVE_UP_MS = 120_000;

type Planned = { calls: RelayerCall[]; transaction: Unsigned };

export type Sent = { raws: Hex[]; taken: number };

/** Turns queued calls into stored transactions. Calls that would revert fail here and cost no gas. */
export async function sendQueued(sender: Sender, tx: Db): Promise<Sent> {
  const ours = and(
    eq(relayerCalls.network, sender.chain.network.id),
    eq(relayerCalls.status, "queued"),
    sender.apart ? eq(relayerCalls.sender, sender.account.address) : isNull(relayerCalls.sender),
    sender.spare ? eq(relayerCalls.batchable, true) : undefined,
  );
  // Decided before any row is locked, as the other accounts skip locked rows.
  const share = sender.shares ? await ownShare(sender, tx, ours) : undefined;
  const queued = await tx
    .select()
    .from(relayerCalls)
    .where(and(ours, share))
    .orderBy(asc(relayerCalls.id))
    .limit(MAX_BATCH_CALLS)
    .for("update", { skipLocked: true });
  if (queued.length === 0) return { raws: [], taken: 0 };

  const { bite } = sender.chain.network;
  let gas = bite ? BATCH_ENCRYPTION_GAS : 0n;
  const together = queued.filter((call) => call.batchable && (gas += call.gas) <= MAX_BATCH_GAS);
  const alone = queued.filter((call) => !call.batchable).slice(0, MAX_SINGLES);
  const planned = together.length > 1 ? await planBatch(sender, tx, together) : [];
  let waiting = 0;
  for (const call of together.length > 1 ? alone : [...together, ...alone]) {
    const plan = await planSingle(sender, tx, call);
    if (plan === "waiting") waiting++;
    else planned.push(...plan);
  }

  const raws: Hex[] = [];
  const keys = bite && planned.length > 0 ? await requireKeys(sender.chain) : undefined;
  const [fees, firstNonce] = await Promise.all([goingFees(sender.chain), nextNonce(sender, tx)]);
  for (const [i, { calls, transaction: clear }] of planned.entries()) {
    const transaction = keys ? encrypted(clear, keys) : clear;
    const { transactionId, raw } = await signAndStore(sender, tx, {
      ...transaction,
      ...fees,
      gas: transaction.gas + (await postingGas(sender.chain, transaction)),
      nonce: firstNonce + i,
    });
    await update(tx, calls, { status: "sent", transactionId });
    raws.push(raw);
  }
  return { raws, taken: together.length + alone.length - waiting };
}

async function planBatch({ chain }: Sender, tx: Db, calls: RelayerCall[]): Promise<Planned[]> {
  const results = await simulateCalls(chain, calls, gasOf(calls)).catch((error: unknown) => {
    if (error instanceof RpcError && error.reverted) return [];
    throw error;
  });
  const passing = calls.filter((_, i) => results[i]?.success);
  // A neighbour may be to blame, by using up the gas, so a call is only given up after failing alone.
  const failing = calls.filter((_, i) => !results[i]?.success);
  await update(tx, failing, { batchable: false });
  return passing.length === 0 ? [] : [{ calls: passing, transaction: batchOf(chain, passing) }];
}

async function planSingle(
  { chain, account }: Sender,
  tx: Db,
  call: RelayerCall,
): Promise<Planned[] | "waiting"> {
  const { to, data, value, gas } = call;
  const rpc = chain.pin();
  try {
    await rpc({
      method: "eth_call",
      params: [{ from: account.address, to, data, value: toHex(value), gas: toHex(gas) }, "latest"],
    });
    return [{ calls: [call], transaction: { to, data, value, gas } }];
  } catch (error) {
    if (!(error instanceof RpcError)) throw error;
    // Any other refusal may be the node's own trouble, so the call waits, but holds up no other.
    if (!error.reverted && Date.now() - call.createdAt.getTime() < GIVE_UP_MS) return "waiting";
    const reason = error.reverted ? revertReason(error.data) : "the node would not run it";
    const failedBlock = Number(await rpc({ method: "eth_blockNumber" }));
    await update(tx, [call], { status: "failed", reason, failedBlock });
    return [];
  }
}

async function update(tx: Db, calls: RelayerCall[], change: Partial<RelayerCall>): Promise<void> {
  const ids = calls.map((call) => call.id);
  if (ids.length > 0) await tx.update(relayerCalls).set(change).where(inArray(relayerCalls.id, ids));
}
