import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { ApiError } from "@/lib/core/http/errors";
import { type Funds, HoldRefusedError, type Line } from "@/lib/core/ledger/ledger";
import type { Draft, Drafter } from "@/lib/core/rails/rail";
import { isStopped } from "@/lib/core/switches/switches";
import { type Attempt, raiseAlerts } from "./alerts";
import { budgetLines, checkPerPayment, explainRefusal } from "./budget";
import { type CallRecord, startPaidCall } from "./call-log";
import { checkCallMaximum } from "./call-maximum";
import type { Option } from "./choose-options";
import { holdSpend, newSpendId } from "./hold-spend";
import { checkMayCall, type Spender } from "./spender";
import { inTurn, type Purse } from "./take-turn";
import { walletCounter } from "./wallet";

export type Purchase = { spender: Spender; call: CallRecord; url: URL };

/** `amount` is to leave the purse, and the call costs `usd` in all. */
export type Outlay = Purse & { funds: Funds; amount: bigint; usd: bigint };

export type Held = { spendId: string; draft: Draft };
export type Short = { available: bigint };

type Holder<T> = (tx: Db, drafter: Drafter, limitsFor: (usd: bigint) => Line[]) => Promise<T>;

/** Holds one option against the limits and the wallet. Throws if a limit refuses it; says what is free if the wallet does. */
export function holdPayment(
  core: Core,
  purchase: Purchase,
  option: Option,
  outlay: Outlay,
): Promise<Held | Short> {
  return holdWithinLimits(core, purchase, outlay, async (tx, drafter, limitsFor) => {
    const spendId = newSpendId();
    await startPaidCall(tx, purchase.call, { spendId });
    const { wallet, funds } = outlay;
    return {
      spendId,
      draft: await holdSpend(tx, drafter, {
        ...option,
        id: spendId,
        kind: "payment",
        wallet,
        funds,
        limits: limitsFor(option.usd),
      }),
    };
  });
}

/** Checks that the spender may still spend, and then runs `take`, which holds. */
export async function holdWithinLimits<T extends object>(
  core: Core,
  purchase: Purchase,
  outlay: Outlay,
  take: Holder<T>,
): Promise<T | Short> {
  const held = await tryHold(core, purchase, outlay, take);
  if (!("available" in held) || outlay.funds.balance < outlay.amount) return held;
  // A payment that is mined but not yet seen counts twice: in the balance and as a hold.
  await outlay.rail.reach(outlay.funds.block);
  return tryHold(core, purchase, outlay, take);
}

/** The spender as it stands now, unless it has been revoked, paused or stopped since the call began. */
export async function requireMaySpend(tx: Db, { spender, url }: Purchase): Promise<Spender> {
  const current = await spender.refresh(tx);
  checkMayCall(current, url);
  if (await isStopped(tx, "spending"))
    throw new ApiError(403, "spending_stopped", "An admin has stopped all spending on this instance.");
  return current;
}

async function tryHold<T>(
  core: Core,
  purchase: Purchase,
  outlay: Outlay,
  take: Holder<T>,
): Promise<T | Short> {
  const { rail, token, wallet, funds, usd } = outlay;
  let now = new Date();
  let current = purchase.spender;
  const inWallet: Attempt["wallet"] = {
    network: rail.network.id,
    address: wallet.address,
    counter: walletCounter(rail, token, wallet),
    balance: funds.balance,
    decimals: token.decimals,
  };
  try {
    const held = await inTurn(core, outlay, async (tx, drafter) => {
      [current, now] = [await requireMaySpend(tx, purchase), new Date()];
      const { budgets } = current;
      for (const budget of budgets) checkPerPayment(budget, usd);
      checkCallMaximum(purchase.spender, usd);
      return take(tx, drafter, (part) => budgets.flatMap((budget) => budgetLines(budget, part, now)));
    });
    await raiseAlerts(core, current, { at: now, wallet: inWallet });
    return held;
  } catch (error) {
    if (!(error instanceof HoldRefusedError)) throw error;
    const overLimit = current.budgets.map((budget) => explainRefusal(budget, error, usd, now)).find(Boolean);
    await raiseAlerts(
      core,
      current,
      overLimit ? { at: now, refusedBy: error.counter } : { at: now, wallet: inWallet },
    );
    if (overLimit) throw overLimit;
    return { available: funds.balance > error.used ? funds.balance - error.used : 0n };
  }
}
