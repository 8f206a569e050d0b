import { and, eq } from "drizzle-orm";
import { type Address, encodeFunctionData, type Hex, zeroAddress } from "viem";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { waitUntil } from "@/lib/core/db/wait-until";
import { readErrands } from "@/lib/core/relayer/errands";
import { SHIELDED, SHIELDED_EXITS } from "@/lib/core/relayer/gas-budget";
import type { CallRequest } from "@/lib/core/relayer/relayer";
import { progressSignal } from "@/lib/core/watcher/watcher";
import { requireGas } from "@/lib/features/facilitator/guard-relayer";
import { payoutRouterAbi, shieldedPoolAbi as abi } from "@/lib/protocol/shielded/abi";
import type { RelayedView } from "@/lib/protocol/shielded/api";
import {
  type Payout,
  payoutContext,
  type Quote,
  quoteContext,
  quoteIdOf,
  type Spend,
} from "@/lib/protocol/shielded/context";
import { FIELD } from "@/lib/protocol/shielded/field";
import { commitmentOf, nullifierOf, precommitmentOf } from "@/lib/protocol/shielded/note";
import { noteSpent, quotePaid, refusal, relayPending } from "./errors";
import { GAS_LIMITS } from "./gas";
import { type Pool, requireMinimum } from "./pools";
import { simulate } from "./simulate";
import { requireCurrent } from "./standing";
import { shieldedDeposits, shieldedExits, shieldedNotes } from "./tables";

export type Relaying = { core: Core; pool: Pool; signal: AbortSignal };

type Job = {
  nullifier: bigint;
  amount: bigint;
  call: CallRequest & { sponsor: string };
  /** The transaction that had this very effect. Throws if the chain has confirmed something that rules it out. */
  outcome: (db: Db) => Promise<Hex | undefined>;
};

export function relayWithdrawal(
  relaying: Relaying,
  route: "withdraw" | "redeem",
  { spend, payout }: { spend: Spend; payout: Payout },
): Promise<RelayedView> {
  const { pool } = relaying;
  requireSpendInField(spend);
  const to = route === "redeem" ? pool.router : pool.pool;
  if (!to) throw refusal("no_shielded_pool", "This pool has no payout router. Make a withdrawal instead.");
  const caller = route === "redeem" ? to : zeroAddress;
  if (payout.caller !== caller)
    throw refusal("invalid_payout", `payout.caller must be ${caller} on this route.`);
  requireRecipient(pool, payout.recipient);
  if (payout.fee > 0n) requireRecipient(pool, payout.feeRecipient);
  const args = [spend, payout] as const;
  const data =
    route === "redeem"
      ? encodeFunctionData({ abi: payoutRouterAbi, functionName: "redeem", args })
      : encodeFunctionData({ abi, functionName: "withdraw", args });
  return relay(relaying, {
    ...spend,
    call: { to, data, gas: GAS_LIMITS.withdrawal, sponsor: SHIELDED },
    outcome: (db) => spendOutcome(db, pool, spend, payoutContext(pool, payout)),
  });
}

export function relayPayment(
  relaying: Relaying,
  { spend, quote }: { spend: Spend; quote: Quote },
): Promise<RelayedView> {
  const { pool } = relaying;
  requireSpendInField(spend);
  requireInField({ "quote.precommitment": quote.precommitment });
  const data = encodeFunctionData({ abi, functionName: "payRequest", args: [spend, quote] });
  return relay(relaying, {
    ...spend,
    call: { to: pool.pool, data, gas: GAS_LIMITS.payment, sponsor: SHIELDED },
    outcome: async (db) => {
      // Read first, or this payment's own match could be taken for another's.
      const matches = await db.$count(shieldedDeposits, eq(shieldedDeposits.quoteId, quoteIdOf(pool, quote)));
      const transaction = await spendOutcome(db, pool, spend, quoteContext(pool, quote));
      if (!transaction && matches > 0) throw quotePaid();
      return transaction;
    },
  });
}

export function relayExit(
  relaying: Relaying,
  { value, label, exitKey, refuge }: { value: bigint; label: bigint; exitKey: bigint; refuge: Address },
): Promise<RelayedView> {
  const { pool } = relaying;
  requireInField({ value, label, exitKey });
  const nullifier = nullifierOf(exitKey, commitmentOf(value, label, precommitmentOf(exitKey, refuge)));
  const data = encodeFunctionData({ abi, functionName: "exit", args: [value, label, exitKey, refuge] });
  return relay(relaying, {
    nullifier,
    amount: value,
    call: { to: pool.pool, data, gas: GAS_LIMITS.exit, sponsor: SHIELDED_EXITS },
    outcome: async (db) => {
      const { spend, exit } = await findEnd(db, pool, nullifier);
      if (spend) throw noteSpent();
      return exit?.transaction;
    },
  });
}

/**
 * All that would end one note share an errand, so one call at a time is sent for it, whichever replica is asked.
 * The errand keeps no record of who asked, and the answer comes from the pool's confirmed events alone.
 */
async function relay({ core, pool, signal }: Relaying, job: Job): Promise<RelayedView> {
  requireMinimum(pool, job.amount);
  await requireCurrent(core, pool);
  const network = pool.chain.network.id;
  const name = `spend ${pool.pool} ${job.nullifier}`;
  let isChecked = false;

  const wait = { timeoutMs: core.config.settleWaitMs, signal };
  const transaction = await waitUntil(core.signals, progressSignal(network), wait, async () => {
    const done = await job.outcome(core.db);
    if (done) return done;
    const errand = (await readErrands(pool, [name]))(name);
    if (isChecked && errand.state === "underWay") return undefined;

    const refused = await simulate(pool, job.call);
    // Whose call it was shows once its block is confirmed.
    const isTaken = refused?.code === "note_spent" || refused?.code === "quote_paid";
    if (refused && !isTaken) throw refused;
    isChecked = true;
    if (isTaken || errand.state !== "due") return undefined;
    await requireGas(core, pool.rail, job.call.sponsor);
    await errand.send(job.call);
    return undefined;
  });
  if (!transaction) throw relayPending();
  return { network, transaction };
}

async function spendOutcome(db: Db, pool: Pool, wanted: Spend, context: bigint): Promise<Hex | undefined> {
  const { spend, exit } = await findEnd(db, pool, wanted.nullifier);
  if (!spend && !exit) return undefined;
  if (
    spend?.context === context &&
    spend.amount === wanted.amount &&
    spend.commitment === wanted.changeCommitment
  )
    return spend.transaction;
  throw noteSpent();
}

async function findEnd(
  db: Db,
  { id }: Pool,
  nullifier: bigint,
): Promise<{ spend?: typeof shieldedNotes.$inferSelect; exit?: typeof shieldedExits.$inferSelect }> {
  const [spend] = await db
    .select()
    .from(shieldedNotes)
    .where(and(eq(shieldedNotes.pool, id), eq(shieldedNotes.nullifier, nullifier)));
  const [exit] = await db
    .select()
    .from(shieldedExits)
    .where(and(eq(shieldedExits.pool, id), eq(shieldedExits.nullifier, nullifier)));
  return { spend, exit };
}

export function requireInField(inputs: Record<string, bigint>): void {
  for (const [name, value] of Object.entries(inputs)) {
    if (value >= FIELD)
      throw refusal(
        "input_out_of_field",
        `${name} is not below the size of BN254's scalar field. Nothing was moved.`,
      );
  }
}

function requireSpendInField({ proof: _proof, ...inputs }: Spend): void {
  requireInField(inputs);
}

export function requireRecipient({ pool, router, token }: Pool, recipient: Address): void {
  if ([zeroAddress, pool, router, token.address].includes(recipient))
    throw refusal("invalid_payout", `Funds sent to ${recipient} would be lost. Name a wallet.`);
}
