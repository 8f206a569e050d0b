import type { Address } from "viem";
import { payoutContext, redemptionFee } from "@/lib/protocol/shielded/context";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import { stealthKeyOf } from "@/lib/protocol/shielded/note";
import { parseRequestSecret } from "@/lib/protocol/shielded/strings";
import { contractsOf, readRecipient } from "./check-input";
import { relay } from "./gateway";
import { awaitSpendable, locate, type Position, type Spendable } from "./holding";
import { accountOf, findPayout, hop } from "./hop";
import { openPool } from "./pool";
import { confirmSpent, proveSpend } from "./prove";
import type { ProvingOptions, Redemption } from "./types";

const DEFAULT_MAX_FEE_BPS = 100;

export type RedeemOptions = ProvingOptions & {
  secret: string;
  /** Where the hop goes. Without it the funds stay at the stealth address, and a later call can move them. */
  to?: string;
  /** The most that the operator may take, in hundredths of a percent. 100 by default. */
  maxFeeBps?: number;
};

type Earlier = { redemption: Redemption; hoppedTo: Address | undefined };

/** Redeems a paid request to a fresh stealth address, then hops to `to`. After a crash, call it again. */
export async function redeemSPR(options: RedeemOptions): Promise<Redemption> {
  const held = parseRequestSecret(options.secret);
  const view = await openPool(options, held);
  const to = options.to === undefined ? undefined : readRecipient(options.to, contractsOf(view));
  const position = await locate(options, view, held);

  const earlier = await readRedemptions(options, position);
  const isSpendable = position.status === "spendable";
  const unfinished = earlier.find(({ hoppedTo }) => !hoppedTo && (to || !isSpendable));
  const finished = earlier.findLast(({ hoppedTo }) => to && hoppedTo === to);
  if (finished && !unfinished && !isSpendable) return finished.redemption;

  const redemption =
    unfinished?.redemption ?? (await redeem(options, await awaitSpendable(options, position, "request")));
  if (!to) return redemption;
  const hopTransaction = await hop(options, view, redemption.stealth, { to, value: redemption.amount });
  return { ...redemption, hopTransaction };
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
      fee: spend.amount - amount,
      stealth,
      transaction: null,
      hopTransaction: null,
    };
    found.push({ redemption, hoppedTo: payout.hop?.to });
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
  if (options.to !== undefined && value - fee < BigInt(view.minimum))
    throw new ShieldedError(
      "invalid_amount",
      "After the fee, this is less than the gateway sends on. Redeem it without `to`, and keep the stealth key.",
    );
  const payout = { caller: router, recipient: stealth.address, feeRecipient, fee };
  const spend = await proveSpend(options, position, value, payoutContext(held, payout));
  const transaction = await relay(options, view.network, "redemptions", { spend, payout });
  await confirmSpent(options, held, nullifier);
  return { amount: value - fee, fee, stealth, transaction, hopTransaction: null };
}
