import type { PayoutView } from "@/lib/protocol/shielded/api";
import { payoutContext, redemptionFee } from "@/lib/protocol/shielded/context";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import { stealthKeyOf } from "@/lib/protocol/shielded/note";
import { parseRequestSecret } from "@/lib/protocol/shielded/strings";
import { contractsOf, readRecipient } from "./check-input";
import { confirm, spent } from "./confirm";
import { relay } from "./gateway";
import { awaitSpendable, locate, type Position, type Spendable } from "./holding";
import { accountOf, confirmHop, findPayout, hop } from "./hop";
import { openPool } from "./pool";
import { proveSpend } from "./prove";
import type { ProvingOptions, Redemption } from "./types";

const DEFAULT_MAX_FEE_BPS = 100;

export type RedeemOptions = ProvingOptions & {
  secret: string;
  /** Where the hop goes. Without it the funds stay at the stealth address, and a later call can move them. */
  to?: string;
  /** The most that the operator may take, in hundredths of a percent. 100 by default. */
  maxFeeBps?: number;
};

type Earlier = { redemption: Redemption; payout: PayoutView };

/** Redeems a paid request to a fresh stealth address, then hops to `to`. After a crash, call it again. */
export async function redeemSPR(options: RedeemOptions): Promise<Redemption> {
  const held = parseRequestSecret(options.secret);
  const view = await openPool(options, held);
  const to = options.to === undefined ? undefined : readRecipient(options.to, contractsOf(view));
  const position = await locate(options, view, held);

  const earlier = await readRedemptions(options, position);
  const isSpendable = position.status === "spendable";
  const unfinished = earlier.find(({ payout }) => BigInt(payout.unsent) > 0n && (to || !isSpendable));
  const finished = earlier.findLast(({ payout }) => to && payout.hop?.to === to);
  if (finished?.payout.hop && !unfinished && position.status === "spent") {
    await confirmHop(options, view, finished.redemption.stealth, finished.payout.hop);
    return finished.redemption;
  }

  const redemption =
    unfinished?.redemption ?? (await redeem(options, await awaitSpendable(options, position, "request")));
  if (!to) return redemption;
  const value = unfinished ? BigInt(unfinished.payout.unsent) : redemption.amount;
  return { ...redemption, hopTransaction: await hop(options, view, redemption.stealth, { to, value }) };
}

/** The secret's earlier redemptions. The gateway is asked only about addresses that it has been shown before. */
async function readRedemptions(options: RedeemOptions, { held, view, trails }: Position): Promise<Earlier[]> {
  const found: Earlier[] = [];
  for (const spend of trails.flatMap(({ spends }) => spends)) {
    const stealth = accountOf(stealthKeyOf(held.secret, spend.nullifier));
    const payout = await findPayout(options, view, stealth.address);
    if (!payout) continue;
    const amount = BigInt(payout.amount);
    const redemption = {
      amount,
      fee: spend.amount > amount ? spend.amount - amount : 0n,
      stealth,
      transaction: null,
      hopTransaction: null,
    };
    found.push({ redemption, payout });
  }
  return found;
}

async function redeem(options: RedeemOptions, position: Spendable): Promise<Redemption> {
  const { maxFeeBps = DEFAULT_MAX_FEE_BPS } = options;
  const { held, view, trail } = position;
  const { router, feeBps, feeRecipient } = view;
  if (!router) throw new ShieldedError("wrong_pool", `The gateway has no payout router on ${view.network}.`);
  if (!(Number.isInteger(feeBps) && feeBps >= 0 && feeBps <= maxFeeBps))
    throw new ShieldedError(
      "fee_too_high",
      `The operator's fee is ${feeBps / 100}%, and the most allowed is ${maxFeeBps / 100}%. Raise maxFeeBps to accept it.`,
    );

  const { value, nullifier } = trail.note;
  const stealth = accountOf(stealthKeyOf(held.secret, nullifier));
  const fee = redemptionFee(value, feeBps);
  const payout = { caller: router, recipient: stealth.address, feeRecipient, fee };
  const context = payoutContext(held, payout);
  const spend = await proveSpend(options, position, value, context);
  const transaction = await relay(options, view.network, "redemptions", { spend, payout });
  await confirm(options, transaction, spent(held.pool, spend.nullifier, context));
  return { amount: value - fee, fee, stealth, transaction, hopTransaction: null };
}
