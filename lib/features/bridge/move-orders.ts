import { and, eq, getTableColumns, type SQL, sql } from "drizzle-orm";
import { alias } from "drizzle-orm/pg-core";
import { type Address, encodeFunctionData, type Hex } from "viem";
import { startLoop } from "@/lib/core/async/loop";
import type { Core } from "@/lib/core/core";
import { secondsFromNow } from "@/lib/core/db/columns";
import { transact } from "@/lib/core/db/transact";
import { findRail } from "@/lib/core/rails/find-rail";
import { runErrands } from "@/lib/core/relayer/errands";
import { ANONYMOUS } from "@/lib/core/relayer/gas-budget";
import { relayerCalls } from "@/lib/core/relayer/tables";
import { concludePayments } from "@/lib/features/facilitator/conclude-payments";
import { type PaymentRow, payments } from "@/lib/features/facilitator/tables";
import { type SourceState, swapSteps, swaps } from "@/lib/features/swaps/tables";
import { OUTCOME_OF_SWAP } from "@/lib/features/swaps/unended";
import { bridgeAbi } from "@/lib/protocol/swaps/abi";
import type { BridgeNetwork } from "./bridges";
import { recordDeposit } from "./follow-orders";
import { bridgeOrders, IN_HAND, type Order } from "./tables";

const STEP_GAS = 600_000n;
const transfers = alias(payments, "transfers");

type Standing = {
  order: Order;
  sale: PaymentRow | null;
  sponsor: string | null;
  /** Why the buyer's transfer failed, if it did. */
  failure: string | null;
  arrived: boolean | null;
  swap: SourceState | null;
  outcome: string | null;
  overdue: boolean;
};

/** Takes each order one step on, from what the chains show. Every step is one that the bridge contract takes once. */
export function moveOrders(core: Core, source: BridgeNetwork): void {
  const name = `bridge orders ${source.rail.network.id}`;
  const loop = startLoop(core.log, name, 1000, async () => {
    const selling = await readStandings(
      core,
      source,
      sql`${payments.status} = 'settling' and ${payments.via} = 'bridge'`,
    );
    const unsold = await readStandings(
      core,
      source,
      and(IN_HAND, sql`${payments.status} is distinct from 'settling'`),
    );
    for (const standing of selling) {
      if (standing.arrived && standing.order.deposited === null)
        await recordMissedDeposit(source, standing.order);
      await failIfOver(core, standing);
    }
    const steps = [...selling, ...unsold].flatMap((standing) => {
      const [step, data] = nextStep(core, standing) ?? [];
      return data
        ? {
            name: `${step} ${standing.order.key}`,
            prepare: async () => ({
              to: source.bridge,
              data,
              gas: STEP_GAS,
              sponsor: standing.sponsor ?? ANONYMOUS,
            }),
          }
        : [];
    });
    await runErrands(source, steps);
  });
  core.signals.on(source.rail.signals.confirmed, loop.wake);
  core.loops.set(name, loop);
}

function readStandings(
  { config }: Core,
  { chain }: BridgeNetwork,
  which: SQL | undefined,
): Promise<Standing[]> {
  return chain.db
    .select({
      order: getTableColumns(bridgeOrders),
      sale: getTableColumns(payments),
      failure: sql<string | null>`case when ${transfers.status} = 'failed' then ${transfers.reason} end`,
      arrived: sql<boolean | null>`${transfers.status} = 'settled'`,
      sponsor: relayerCalls.sponsor,
      swap: swaps.state,
      outcome: swapSteps.kind,
      overdue: sql<boolean>`coalesce(${bridgeOrders.depositedAt} < ${secondsFromNow(-config.bridge.waitMs / 1000)}, false)`,
    })
    .from(bridgeOrders)
    .leftJoin(payments, eq(payments.id, bridgeOrders.saleId))
    .leftJoin(transfers, eq(transfers.id, bridgeOrders.transferId))
    .leftJoin(relayerCalls, eq(relayerCalls.id, transfers.submissionId))
    .leftJoin(swaps, eq(swaps.requestId, bridgeOrders.requestId))
    .leftJoin(swapSteps, OUTCOME_OF_SWAP)
    .where(and(eq(bridgeOrders.network, chain.network.id), eq(bridgeOrders.byFloat, false), which));
}

function nextStep(core: Core, { order, sale, swap, outcome, overdue }: Standing): [string, Hex] | undefined {
  const { key, deposited, fee } = order;
  const [payer, asset] = [order.payer as Address, order.asset as Address];
  const abi = bridgeAbi;
  if (deposited === null || order.returnBlock !== null || outcome === "filled") return undefined;
  if (order.requestId) {
    const functionName =
      swap === "refundable" ? "refund" : swap === "requested" && overdue ? "cancel" : undefined;
    return functionName && [functionName, encodeFunctionData({ abi, functionName, args: [key] })];
  }

  const chainId = sale && findRail(core, sale.network)?.network.chainId;
  if (sale?.status === "settling" && chainId && fee && deposited === order.amount && !overdue) {
    const target = {
      chainId: BigInt(chainId),
      token: sale.asset as Address,
      recipient: sale.payTo as Address,
      amount: sale.amount,
    };
    return [
      "forward",
      encodeFunctionData({ abi, functionName: "forward", args: [key, payer, asset, deposited, fee, target] }),
    ];
  }
  return [
    "give back",
    encodeFunctionData({ abi, functionName: "giveBack", args: [key, payer, asset, deposited] }),
  ];
}

/** A node can leave a log out. The facilitator then finds the transfer by itself, and the watcher never reports it. */
function recordMissedDeposit({ chain, rail }: BridgeNetwork, { transferId }: Order): Promise<void> {
  return transact(chain.db, async (tx) => {
    // The lock keeps a reorg from undoing the transfer in between.
    const [transfer] = await tx
      .select()
      .from(payments)
      .where(and(eq(payments.id, transferId ?? ""), eq(payments.status, "settled")))
      .for("share");
    if (!transfer?.transaction || transfer.block === null) return;
    await recordDeposit(
      tx,
      rail,
      { ...transfer, transaction: transfer.transaction, block: transfer.block },
      transfer.amount,
    );
  });
}

/** A sale fails only once its buyer is known to have the money: it never left, or it is back. */
async function failIfOver(core: Core, { order, sale, failure }: Standing): Promise<void> {
  const reason = order.returnBlock !== null ? "refunded" : order.deposited === null ? failure : null;
  if (!sale || !reason) return;
  await transact(core.background.db, async (tx) => {
    const unchanged = and(
      eq(payments.id, sale.id),
      eq(payments.status, "settling"),
      eq(payments.holdId, sale.holdId),
    );
    const [payment] = await tx.select().from(payments).where(unchanged).for("update");
    if (!payment) return;
    await concludePayments(tx, [{ payment, status: "failed", reason }]);
    const rail = findRail(core, payment.network);
    if (rail) core.signals.raise(rail.signals.confirmed, tx);
  });
}
