import { zeroAddress } from "viem";
import { payoutContext } from "@/lib/protocol/shielded/context";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import { parseLink } from "@/lib/protocol/shielded/strings";
import { contractsOf, readAmount, readRecipient, showAmount } from "./check-input";
import { confirm, spent } from "./confirm";
import { relay } from "./gateway";
import { awaitSpendable, holdingOf, locate, type Spendable } from "./holding";
import { openPool } from "./pool";
import { proveSpend } from "./prove";
import type { Amount, Claim, GatewayOptions, Holding, ProvingOptions } from "./types";

export type ClaimOptions = ProvingOptions &
  Partial<Amount> & {
    link: string;
    to: string;
    /** Refuses unless the link holds just this, in base units. It makes a partial claim safe to repeat. */
    ifRemaining?: bigint;
  };

/** What a link holds. The gateway is not told which link is read. */
export async function readLink(options: GatewayOptions & { link: string }): Promise<Holding> {
  const held = parseLink(options.link);
  return holdingOf(await locate(options, await openPool(options, held), held));
}

/** Pays all that the link holds to `to`, or the amount given. The same link then holds the rest. */
export async function claimLink(options: ClaimOptions): Promise<Claim> {
  const held = parseLink(options.link);
  const view = await openPool(options, held);
  const recipient = readRecipient(options.to, contractsOf(view));
  const position = await awaitSpendable(options, await locate(options, view, held), "link");

  const { value } = position.trail.note;
  if (options.ifRemaining !== undefined && options.ifRemaining !== value)
    throw new ShieldedError(
      "already_spent",
      `This link holds ${showAmount(value, view)} now, not ${showAmount(options.ifRemaining, view)}.`,
    );
  const isWhole = options.amount === undefined && options.amountUsd === undefined;
  const amount = readAmount(isWhole ? { amount: value } : options, view);
  checkCovers(position, amount);

  const payout = { caller: zeroAddress, recipient, feeRecipient: zeroAddress, fee: 0n };
  const context = payoutContext(held, payout);
  const spend = await proveSpend(options, position, amount, context);
  const transaction = await relay(options, view.network, "withdrawals", { spend, payout });
  await confirm(options, transaction, spent(held.pool, spend.nullifier, context));
  return { transaction, amount, remaining: value - amount };
}

export function checkCovers({ trail, view }: Spendable, amount: bigint): void {
  if (amount > trail.note.value)
    throw new ShieldedError(
      "invalid_amount",
      `This link holds ${showAmount(trail.note.value, view)}, which is less than ${showAmount(amount, view)}.`,
    );
}
