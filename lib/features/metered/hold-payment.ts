import type { Core } from "@/lib/core/core";
import { transact } from "@/lib/core/db/transact";
import { ApiError } from "@/lib/core/http/errors";
import { type Funds, HoldRefusedError } from "@/lib/core/ledger/ledger";
import type { Draft } from "@/lib/core/rails/rail";
import { isStopped } from "@/lib/core/switches/switches";
import { type Attempt, raiseAlerts } from "./alerts";
import { budgetLines, checkPerPayment, explainRefusal } from "./budget";
import { type CallRecord, startPaidCall } from "./call-log";
import type { Option } from "./choose-options";
import { holdSpend, newSpendId } from "./hold-spend";
import { checkMayCall, type Spender } from "./spender";
import type { Wallet } from "./tables";
import { walletCounter } from "./wallet";

export type Purchase = { spender: Spender; call: CallRecord; url: URL };

type Held = { spendId: string; draft: Draft } | { available: bigint };

/** Holds one option against the limits and the wallet. Throws if a limit refuses it; says what is free if the wallet does. */
export async function holdPayment(
  core: Core,
  purchase: Purchase,
  option: Option,
  wallet: Wallet,
  funds: Funds,
): Promise<Held> {
  const held = await tryHold(core, purchase, option, wallet, funds);
  if (!("available" in held) || funds.balance < option.terms.amount) return held;
  // A payment that is mined but not yet seen counts twice: in the balance and as a hold.
  await option.rail.reach(funds.block);
  return tryHold(core, purchase, option, wallet, funds);
}

async function tryHold(
  core: Core,
  { spender, call, url }: Purchase,
  option: Option,
  wallet: Wallet,
  funds: Funds,
): Promise<Held> {
  const spendId = newSpendId();
  const now = new Date();
  let current = spender;
  const inWallet: Attempt["wallet"] = {
    network: option.rail.network.id,
    address: wallet.address,
    counter: walletCounter(option.rail, option.terms.token, wallet),
    balance: funds.balance,
    decimals: option.terms.token.decimals,
  };
  try {
    const draft = await transact(core.db, async (tx) => {
      current = await spender.refresh(tx);
      const { budgets } = current;
      checkMayCall(current, url);
      if (await isStopped(tx, "spending"))
        throw new ApiError(403, "spending_stopped", "An admin has stopped all spending on this instance.");
      for (const budget of budgets) checkPerPayment(budget, option.usd);
      await startPaidCall(tx, call, spendId);
      const limits = budgets.flatMap((budget) => budgetLines(budget, option.usd, now));
      return holdSpend(tx, { ...option, id: spendId, kind: "payment", wallet, funds, limits });
    });
    await raiseAlerts(core, current, { at: now, wallet: inWallet });
    return { spendId, draft };
  } catch (error) {
    if (!(error instanceof HoldRefusedError)) throw error;
    const overLimit = current.budgets
      .map((budget) => explainRefusal(budget, error, option.usd, now))
      .find(Boolean);
    await raiseAlerts(
      core,
      current,
      overLimit ? { at: now, refusedBy: error.counter } : { at: now, wallet: inWallet },
    );
    if (overLimit) throw overLimit;
    return { available: funds.balance > error.used ? funds.balance - error.used : 0n };
  }
}
