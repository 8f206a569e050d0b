import { count, min, sql } from "drizzle-orm";
import { readGasStandings } from "@/lib/core/relayer/gas-budget";
import type { Gauges } from "@/lib/core/telemetry/metrics";
import { readCursor } from "@/lib/core/watcher/blocks";
import { payments } from "@/lib/features/facilitator/tables";
import { readFeePayers } from "./fee-payers";
import { readJobs } from "./job-queue";
import { readRelayers } from "./relayers";

const secondsSince = (time: Date | string | null | undefined): number =>
  time ? (Date.now() - new Date(time).getTime()) / 1000 : 0;

const loops: Gauges = {
  labels: ["loop"],
  help: { loop_failing: "1 while a background loop of this process fails" },
  read: async (core) => ({
    loop_failing: [...core.loops].map(([loop, { failure }]) => ({
      labels: { loop },
      value: failure() ? 1 : 0,
    })),
  }),
};

const networks: Gauges = {
  labels: ["network"],
  help: {
    watcher_age_seconds: "Age of the newest block that has been read",
    payments_settling: "Payments that are queued or sent, and not decided",
    payment_oldest_seconds: "How long the oldest of those has waited",
    shared_gas_used_ratio: "The share of today's shared gas budget that is used",
  },
  read: async ({ db, rails, config }) => {
    const open = await db
      .select({ network: payments.network, settling: count(), oldest: min(payments.submittedAt) })
      .from(payments)
      .where(sql`${payments.status} = 'settling'`)
      .groupBy(payments.network);
    const rows = await Promise.all(
      rails.map(async ({ network: { id } }) => ({
        labels: { network: id },
        ...open.find(({ network }) => network === id),
        readAt: (await readCursor(db, id))?.timestamp ?? 0,
        gas: (await readGasStandings(db, id)).reduce(
          (sum, { used, dailyGas }) => (dailyGas === null ? sum + used : sum),
          0,
        ),
      })),
    );
    return {
      watcher_age_seconds: rows.map(({ labels, readAt }) => ({ labels, value: Date.now() / 1000 - readAt })),
      payments_settling: rows.map(({ labels, settling = 0 }) => ({ labels, value: settling })),
      payment_oldest_seconds: rows.map(({ labels, oldest }) => ({ labels, value: secondsSince(oldest) })),
      shared_gas_used_ratio: rows.map(({ labels, gas }) => ({
        labels,
        value: gas / (config.guards.sharedGasBudget || Infinity),
      })),
    };
  },
};

const relayers: Gauges = {
  labels: ["network", "address"],
  help: {
    relayer_payments_left: "How many single payments the account's gas buys now",
    relayer_pending_seconds: "How long its oldest unmined transaction has waited",
  },
  read: async (core) => {
    const rows = (await readRelayers(core)).map(({ network, address, ...state }) => ({
      labels: { network, address },
      ...state,
    }));
    return {
      relayer_payments_left: rows.flatMap(({ labels, paymentsLeft: value }) =>
        value === null ? [] : { labels, value },
      ),
      relayer_pending_seconds: rows.map(({ labels, oldestPendingAt }) => ({
        labels,
        value: secondsSince(oldestPendingAt),
      })),
    };
  },
};

const feePayers: Gauges = {
  labels: ["network", "address", "coin"],
  help: {
    fee_payer_balance: "What the account that pays a Solana or Stellar network's fees holds, in whole coins",
  },
  read: async (core) => ({
    fee_payer_balance: (await readFeePayers(core)).flatMap(({ network, address, funds }) =>
      funds
        ? {
            labels: { network, address, coin: funds.symbol },
            value: Number(funds.balance) / 10 ** funds.decimals,
          }
        : [],
    ),
  }),
};

const jobs: Gauges = {
  labels: ["state"],
  help: { jobs: "Background jobs that have not succeeded yet" },
  read: async (core) => ({
    jobs: Object.entries((await readJobs(core, { limit: 1 })).counts).map(([state, value]) => ({
      labels: { state },
      value,
    })),
  }),
};

export const adminGauges: Gauges[] = [loops, networks, relayers, feePayers, jobs];
