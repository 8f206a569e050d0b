import type { Core } from "@/lib/core/core";
import { transact } from "@/lib/core/db/transact";
import { readCounters } from "@/lib/core/ledger/ledger";
import { announce, type Event } from "@/lib/features/webhooks/announce";
import { toUsd, usdToJson } from "@/lib/protocol/money";
import { periodOf } from "@/lib/protocol/period";
import { periodCounter } from "./budget";
import type { Spender } from "./spender";

/** What a payment, made or refused, found. `balance` is the chain's, and `counter` holds what is signed away of it. */
export type Attempt = {
  at: Date;
  refusedBy?: string;
  wallet?: { network: string; address: string; counter: string; balance: bigint; decimals: number };
};

/** Tells the owner of limits nearly or wholly used, and of a low balance. It never fails the call. */
export async function raiseAlerts(core: Core, spender: Spender, attempt: Attempt): Promise<void> {
  try {
    const events = [
      ...(await limitEvents(core, spender, attempt)),
      ...(await balanceEvents(core, spender, attempt)),
    ];
    if (events.length > 0) await transact(core.db, (tx) => announce(tx, events));
  } catch (error) {
    core.log.warn({ err: error, keyId: spender.key.id }, "an alert was not raised; the next call raises it");
  }
}

async function limitEvents(
  { db }: Core,
  { key, budgets }: Spender,
  { at, refusedBy }: Attempt,
): Promise<Event[]> {
  const limited = budgets.flatMap(({ id, owner, limits: { maxPerPeriod, periodType } }) =>
    maxPerPeriod === null
      ? []
      : [{ id, owner, cap: maxPerPeriod, periodType, counter: periodCounter(id, periodType, at) }],
  );
  if (limited.length === 0) return [];
  const read = await readCounters(
    db,
    limited.map(({ counter }) => counter),
  );
  return limited.flatMap(({ id, owner, cap, periodType, counter }) => {
    const used = read(counter).spent + read(counter).held;
    const resetsAt = periodOf(periodType, at).end.toISOString();
    const data = {
      limitOf: owner,
      id,
      keyId: key.id,
      periodType,
      limitUsd: usdToJson(cap),
      usedUsd: usdToJson(used),
      resetsAt,
    };
    const nearlyFull = used > 0n && used * 5n >= cap * 4n;
    // One dear call can be refused with the limit nearly untouched, which must not stand in for its filling up.
    const event = {
      account: key.account,
      occurrence: `${counter} ${cap}${nearlyFull ? "" : " refused"}`,
      data,
    };
    return [
      ...(nearlyFull ? [{ ...event, type: "limit.warning" } as const] : []),
      ...(used >= cap || refusedBy === counter ? [{ ...event, type: "limit.reached" } as const] : []),
    ];
  });
}

async function balanceEvents({ db }: Core, { key }: Spender, { at, wallet }: Attempt): Promise<Event[]> {
  if (!wallet || key.lowBalance === null) return [];
  const { network, address, counter, balance, decimals } = wallet;
  const { held } = (await readCounters(db, [counter]))(counter);
  const free = toUsd(balance > held ? balance - held : 0n, decimals);
  if (free >= key.lowBalance) return [];
  const data = {
    keyId: key.id,
    network,
    address,
    balanceUsd: usdToJson(free),
    lowBalanceUsd: usdToJson(key.lowBalance),
  };
  return [
    {
      account: key.account,
      type: "balance.low",
      occurrence: `${key.id} ${network} ${at.toISOString().slice(0, 10)}`,
      data,
    },
  ];
}
