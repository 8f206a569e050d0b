import { ChainUnavailableError } from "@/lib/core/chain/rpc";
import type { Core } from "@/lib/core/core";
import { transact } from "@/lib/core/db/transact";
import { ApiError } from "@/lib/core/http/errors";
import type { HeaderMap } from "@/lib/core/http/message";
import { type Funds, HoldRefusedError } from "@/lib/core/ledger/ledger";
import type { Draft } from "@/lib/core/rails/rail";
import { formatUsd, toUsd, usdToJson } from "@/lib/protocol/money";
import { encodeHeader, PAYMENT_HEADER } from "@/lib/protocol/x402/headers";
import { answerOffer, type Offer } from "@/lib/protocol/x402/offer";
import { budgetLines, checkPerPayment, explainRefusal } from "./budget";
import { type CallRecord, startPaidCall } from "./call-log";
import { chooseOptions, type Option } from "./choose-options";
import { holdSpend, newSpendId } from "./hold-spend";
import { checkMayCall, type Spender } from "./spender";
import type { Wallet } from "./tables";
import { findWallet, openWallet } from "./wallet";

export type SignedPayment = { spendId: string; headers: HeaderMap; validBefore: number };

export type Purchase = { spender: Spender; call: CallRecord; url: URL; offer: Offer };

type Shortfall = { option: Option; wallet: Wallet; available: bigint };

/** Signs one payment, on the cheapest network where the wallet has funds, after holding it against every limit. */
export async function payOffer(core: Core, purchase: Purchase): Promise<SignedPayment> {
  const shortfalls: Shortfall[] = [];
  let outage: ChainUnavailableError | undefined;
  for (const option of chooseOptions(core, purchase.offer)) {
    const wallet = await findWallet(core, purchase.spender.key.id, option.rail);
    try {
      const funds = await option.rail.balance(option.terms.token, wallet.address);
      const held = await holdWhenFunded(core, purchase, option, wallet, funds);
      if ("available" in held) {
        shortfalls.push({ option, wallet, available: held.available });
        continue;
      }
      const payment = answerOffer(
        purchase.offer,
        option.accepted,
        held.draft.sign(await openWallet(core, wallet)),
      );
      const headers = { [PAYMENT_HEADER[purchase.offer.x402Version]]: encodeHeader(payment) };
      return { spendId: held.spendId, headers, validBefore: Number(held.draft.validBefore) };
    } catch (error) {
      if (!(error instanceof ChainUnavailableError)) throw error;
      outage = error;
    }
  }
  throw outage ?? insufficientBalance(shortfalls);
}

type Held = { spendId: string; draft: Draft } | { available: bigint };

async function holdWhenFunded(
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
  let { budgets } = spender;
  try {
    return await transact(core.db, async (tx) => {
      const current = await spender.refresh(tx);
      budgets = current.budgets;
      checkMayCall(current, url);
      for (const budget of budgets) checkPerPayment(budget, option.usd);
      await startPaidCall(tx, call, spendId);
      const limits = budgets.flatMap((budget) => budgetLines(budget, option.usd, now));
      return {
        spendId,
        draft: await holdSpend(tx, { ...option, id: spendId, kind: "payment", wallet, funds, limits }),
      };
    });
  } catch (error) {
    if (!(error instanceof HoldRefusedError)) throw error;
    const overLimit = budgets.map((budget) => explainRefusal(budget, error, option.usd, now)).find(Boolean);
    if (overLimit) throw overLimit;
    return { available: funds.balance > error.used ? funds.balance - error.used : 0n };
  }
}

function insufficientBalance(shortfalls: Shortfall[]): ApiError {
  const needs = shortfalls.map(({ option, wallet, available }) => {
    const has = toUsd(available, option.terms.token.decimals);
    const network = option.rail.network.name;
    return {
      text: `${formatUsd(option.usd)} in ${option.terms.token.symbol} on ${network}, where ${wallet.address} has ${formatUsd(has)} free`,
      fields: {
        network,
        address: wallet.address,
        priceUsd: usdToJson(option.usd),
        availableUsd: usdToJson(has),
      },
    };
  });
  const message = `This call costs ${needs.map(({ text }) => text).join(", or ")}. Deposit to that address.`;
  return new ApiError(402, "insufficient_balance", message, { fields: needs[0]?.fields });
}
