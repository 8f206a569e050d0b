import { z } from "zod";
import type { Core } from "@/lib/core/core";

import { ApiError, invalidRequest, toApiError } from "@/lib/core/http/errors";
import { inField, networkField, usdField } from "@/lib/core/http/fields";
import { HoldRefusedError } from "@/lib/core/ledger/ledger";
import { requireRail } from "@/lib/core/rails/find-rail";
import type { Draft, Rail, Terms } from "@/lib/core/rails/rail";

import { openAccountFor } from "@/lib/features/facilitator/open-account";
import { settlePayment } from "@/lib/features/facilitator/settle-payment";
import { formatUsd, fromUsd, toUsd, usdToJson } from "@/lib/protocol/money";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { holdSpend, newSpendId } from "./hold-spend";
import { requireSpendable } from "./open-account";
import type { MeteredKey, Wallet } from "./tables";
import { inTurn } from "./take-turn";
import type { WithdrawalView } from "./views";
import { findWallet, openWallet } from "./wallet";

const LIFETIME_SECONDS = 120;

/** Strict, because a misspelt amount that was ignored would withdraw everything. */
export const withdrawalSchema = z.strictObject({
  network: networkField,
  to: z.string().max(200),
  amountUsd: usdField
    .refine((usd) => usd > 0n, "must be more than 0; leave it out to withdraw everything")
    .optional(),
  token: z.string().max(20).optional().describe("A token's symbol. The network's first token by default"),
});

/** The wallet signs a transfer like any other payment, and the relayer pays its gas. Limits do not apply to the owner. */
export async function withdraw(
  core: Core,
  key: MeteredKey,
  input: z.output<typeof withdrawalSchema>,
): Promise<WithdrawalView> {
  const rail = requireRail(core, input.network);
  const token = requireSpendable(rail, input.token);
  const wallet = await findWallet(core, key.id, rail);
  const payTo = inField("to", () => rail.parseRecipient(input.to));
  if (payTo === wallet.address) throw invalidRequest({ path: "to", message: "this is the key's own wallet" });
  const { amountUsd } = input;
  const wanted =
    amountUsd === undefined ? undefined : inField("amountUsd", () => fromUsd(amountUsd, token.decimals));

  if (amountUsd !== undefined && amountUsd < core.config.guards.minPayment) {
    throw invalidRequest({
      path: "amountUsd",
      message: `must be ${formatUsd(core.config.guards.minPayment)} or more; leave it out to withdraw everything`,
    });
  }
  const secret = await openWallet(core, wallet);
  // An empty wallet must not be a way to have accounts opened.
  if (rail.openAccount && (await rail.balance(token, wallet.address)).balance >= (wanted ?? 1n))
    await openAccountFor(core, "to", { rail, token, address: payTo, sponsor: key.account });
  const method = rail.readMethod("exact", rail.offerExtra(token) ?? {});
  const { terms, draft } = await holdWithdrawal(core, rail, wallet, { ...method, token, payTo }, wanted);
  await draft.prepare?.(secret);
  const authorization = rail.readPayment(draft.sign(secret), terms);
  try {
    const transaction = await settlePayment(core, {
      rail,
      authorization,
      seller: null,
      scope: "withdrawal",
      sponsor: key.account,
      resource: key.id,
    });
    return {
      transaction,
      network: rail.network.id,
      to: payTo,
      amountUsd: usdToJson(toUsd(terms.amount, token.decimals)),
    };
  } catch (error) {
    const held = `The amount stays held until it moves or, after ${LIFETIME_SECONDS} s, is freed.`;
    if (error instanceof PaymentRefusedError)
      throw new ApiError(402, "payment_failed", `${error.message} ${held}`);
    const { fields } = toApiError(error, core.log, key.id).extras;
    throw new ApiError(
      503,
      "settlement_pending",
      `The withdrawal is signed but not confirmed. Do not repeat it. ${held}`,
      { fields },
    );
  }
}

async function holdWithdrawal(
  core: Core,
  rail: Rail,
  wallet: Wallet,
  to: Omit<Terms, "amount">,
  wanted: bigint | undefined,
): Promise<{ terms: Terms; draft: Draft }> {
  const funds = await rail.balance(to.token, wallet.address);
  await rail.reach(funds.block);
  // Each refusal says how much is held, so "everything" is found by trying.
  let free = funds.balance;
  while (free > 0n && (wanted ?? free) <= free) {
    const terms = { ...to, amount: wanted ?? free };
    const spend = {
      id: newSpendId(),
      kind: "withdrawal",
      rail,
      terms,
      wallet,
      funds,
      lifetimeSeconds: LIFETIME_SECONDS,
    } as const;
    try {
      return {
        terms,
        draft: await inTurn(core, { rail, token: to.token, wallet }, (tx, drafter) =>
          holdSpend(tx, drafter, { ...spend, limits: [] }),
        ),
      };
    } catch (error) {
      if (!(error instanceof HoldRefusedError)) throw error;
      free = funds.balance - error.used;
    }
  }
  const available = toUsd(free > 0n ? free : 0n, to.token.decimals);
  throw new ApiError(
    402,
    "insufficient_balance",
    `The wallet has ${formatUsd(available)} on ${rail.network.name} that is not held.`,
    {
      fields: { network: rail.network.name, availableUsd: usdToJson(available) },
    },
  );
}
