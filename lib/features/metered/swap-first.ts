import { and, eq, isNull, lt, or, sql } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { NOW } from "@/lib/core/db/columns";
import { transact } from "@/lib/core/db/transact";
import { ApiError, RETRY_SOON } from "@/lib/core/http/errors";
import type { Draft, Terms } from "@/lib/core/rails/rail";
import { toBridgedPurchase } from "@/lib/features/bridge/bridged-purchase";
import { findSource, type Source } from "@/lib/features/bridge/bridges";
import { quoteFloat } from "@/lib/features/bridge/float/quote";
import { recentMarket } from "@/lib/features/bridge/market";
import { type Quote, quoteBridge, type Wanted } from "@/lib/features/bridge/quote";
import { ignoreRefusal } from "@/lib/features/bridge/ways-to-pay";
import { openAccountFor } from "@/lib/features/facilitator/open-account";
import { SettlementPendingError } from "@/lib/features/facilitator/settle-claim";
import { settlePayment } from "@/lib/features/facilitator/settle-payment";
import { payments } from "@/lib/features/facilitator/tables";
import { describeAsset, isSameAsset } from "@/lib/features/swaps/asset";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { startPaidCall } from "./call-log";
import type { Option } from "./choose-options";
import {
  type Held,
  holdWithinLimits,
  type Outlay,
  type Purchase,
  requireMaySpend,
  type Short,
} from "./hold-payment";
import {
  draftReserved,
  dropReserved,
  EXPIRY_MARGIN_SECONDS,
  holdSpend,
  newSpendId,
  reserveSpend,
} from "./hold-spend";
import type { Wallet } from "./tables";
import { inTurn } from "./take-turn";
import { findWallet, openWallet } from "./wallet";

const SWAP_LIFETIME_SECONDS = 120;

type Swap = { source: Source; outlay: Outlay; quote: Quote };

/**
 * Pays an offer that the wallet cannot, by first having the bridge bring the asked token to the wallet itself, so the
 * seller sees an ordinary payment. The price and the bridge's fee are both held before anything is signed.
 */
export async function swapFirst(
  core: Core,
  purchase: Purchase,
  option: Option,
  wallet: Wallet,
): Promise<Held | undefined> {
  if (await hasAbandonedSwap(core, option, wallet)) throw swapPending("An earlier swap into this wallet");
  for (const swap of await findSwaps(core, option, wallet.keyId)) {
    const held = await holdBoth(core, purchase, option, wallet, swap);
    if ("available" in held) continue;
    try {
      await bringToWallet(core, purchase, option, wallet, swap, held.draft);
      const reserved = { ...option, id: held.spendId };
      const draft = await inTurn(
        core,
        { rail: option.rail, ...option.terms, wallet },
        async (tx, drafter) => {
          await requireMaySpend(tx, purchase);
          return draftReserved(tx, drafter, reserved);
        },
      );
      if (!draft) throw new SettlementPendingError(null);
      return { spendId: held.spendId, draft };
    } catch (error) {
      await transact(core.db, (tx) => dropReserved(tx, held.spendId));
      throw explain(error, swap);
    }
  }
  return undefined;
}

/** One that no call is waiting for any more. A retry would otherwise pay for a swap each time. */
async function hasAbandonedSwap({ db }: Core, { rail, terms }: Option, wallet: Wallet): Promise<boolean> {
  const abandoned = and(
    eq(payments.network, rail.network.id),
    sql`${payments.status} = 'settling'`,
    eq(payments.scope, "swap"),
    eq(payments.payTo, wallet.address),
    eq(payments.asset, terms.token.address),
    or(isNull(payments.lease), lt(payments.leaseUntil, NOW)),
  );
  return (await db.select({ id: payments.id }).from(payments).where(abandoned).limit(1)).length > 0;
}

/** The wallet's other dollar tokens that could cover the price and the fee. */
async function findSwaps(core: Core, { rail, terms, usd }: Option, keyId: string): Promise<Swap[]> {
  const sources = core.rails.flatMap((from) => findSource(core, from, rail) ?? []);
  const to = { rail, token: terms.token };
  const quoteFrom = async (source: Source, wanted: Wanted): Promise<Quote> =>
    "byFloat" in source ? quoteFloat(core, wanted) : quoteBridge(core, await recentMarket(core), wanted);
  const candidates = sources.flatMap((source) =>
    source.rail.network.tokens.map(async (token): Promise<Swap[]> => {
      const from = { rail: source.rail, token };
      const quote =
        !isSameAsset(from, to) &&
        source.rail.offerExtra(token) &&
        (await quoteFrom(source, { from, to, amountOut: terms.amount }).catch(ignoreRefusal));
      if (!quote) return [];
      const wallet = await findWallet(core, keyId, source.rail);
      const funds = await source.rail.balance(token, wallet.address);
      return funds.balance < quote.amount
        ? []
        : [
            {
              source,
              quote,
              outlay: { ...from, wallet, funds, amount: quote.amount, usd: usd + quote.feeUsd },
            },
          ];
    }),
  );
  return (await Promise.all(candidates)).flat();
}

async function holdBoth(
  core: Core,
  purchase: Purchase,
  option: Option,
  wallet: Wallet,
  { source, outlay, quote }: Swap,
): Promise<Held | Short> {
  const funds = await option.rail.balance(option.terms.token, wallet.address);
  // Long enough to claim the swap, wait for it, and wait for the wallet's turn.
  const lifetimeSeconds = (3 * core.config.settleWaitMs) / 1000 + EXPIRY_MARGIN_SECONDS;
  return holdWithinLimits(core, purchase, outlay, async (tx, drafter, limitsFor) => {
    const [spendId, swapId] = [newSpendId(), newSpendId()];
    await startPaidCall(tx, purchase.call, { spendId, swapId });
    await reserveSpend(tx, {
      ...option,
      id: spendId,
      kind: "payment",
      wallet,
      funds,
      lifetimeSeconds,
      limits: limitsFor(option.usd),
    });
    const swap = {
      ...outlay,
      id: swapId,
      kind: "swap",
      terms: termsOf(source, outlay),
      feeUsd: quote.feeUsd,
      lifetimeSeconds: SWAP_LIFETIME_SECONDS,
    } as const;
    return { spendId, draft: await holdSpend(tx, drafter, { ...swap, limits: limitsFor(quote.feeUsd) }) };
  });
}

async function bringToWallet(
  core: Core,
  { spender }: Purchase,
  { rail, terms }: Option,
  wallet: Wallet,
  { source, outlay }: Swap,
  draft: Draft,
): Promise<void> {
  const sponsor = spender.key.account;
  if (rail.openAccount) {
    const receiver = { rail, token: terms.token, address: wallet.address, sponsor };
    await openAccountFor(core, "url", { ...receiver, walletSecret: await openWallet(core, wallet) });
  }
  const secret = await openWallet(core, outlay.wallet);
  await draft.prepare?.(secret);
  const signed = source.rail.readPayment(draft.sign(secret), termsOf(source, outlay));
  const sale = {
    price: { rail, terms: { token: terms.token, amount: terms.amount, payTo: wallet.address } },
    goods: { seller: null, scope: "swap", resource: wallet.keyId },
    sponsor,
  };
  await settlePayment(core, await toBridgedPurchase(core, source, signed, sale));
}

function termsOf({ rail, bridge }: Source, { token, amount }: Outlay): Terms {
  return { ...rail.readMethod("exact", rail.offerExtra(token) ?? {}), token, payTo: bridge, amount };
}

function explain(error: unknown, { outlay }: Swap): unknown {
  const swap = `The swap from the wallet's ${describeAsset(outlay)}`;
  if (error instanceof PaymentRefusedError)
    return new ApiError(
      402,
      "payment_failed",
      `${swap} failed, and the seller was not paid. ${error.message}`,
    );
  return error instanceof SettlementPendingError ? swapPending(swap) : error;
}

function swapPending(swap: string): ApiError {
  return new ApiError(
    503,
    "swap_pending",
    `${swap} is not finished, and the seller was not paid. Its money will reach the wallet or come back.`,
    RETRY_SOON,
  );
}
