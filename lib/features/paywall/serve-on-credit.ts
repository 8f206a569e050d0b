import type { Core } from "@/lib/core/core";
import { UpstreamError } from "@/lib/core/egress/egress";
import { discard } from "@/lib/core/http/message";
import { HoldRefusedError } from "@/lib/core/ledger/ledger";
import { type Claim, claimPayment } from "@/lib/features/facilitator/claim-payment";
import { isSettlingFlowing } from "@/lib/features/facilitator/credit";
import type { Purchase } from "@/lib/features/facilitator/find-payment";
import { toUsd } from "@/lib/protocol/money";
import { type Call, callOrigin, OriginError } from "./call-origin";
import { toDeliver } from "./lost-answer";
import { readAhead } from "./read-ahead";
import { isCutOff, msLeftToServe, paidBy, type Result, type Sale } from "./sale";
import { chargeForAnswer } from "./serve-flat";

/** A payment that expires sooner than this is settled first, as its payer could count on its being late. */
const MIN_MS_LEFT = 20_000;

/** Only open holds count against a balance that is newer than every block. */
const ANY_BLOCK = Number.MAX_SAFE_INTEGER;

/** Claims a payment whose answer may go out before it settles. Gives nothing if there is no credit to be had. */
export async function claimOnCredit(
  core: Core,
  { api }: Call,
  purchase: Purchase,
): Promise<Claim | undefined> {
  const { payer, amount, token, upto } = purchase.authorization;
  // Where payments expire by block, a payer could sign one that is about to, and no clock would show it.
  if (purchase.rail.outlives) return undefined;
  if (purchase.via || upto || !(await isSettlingFlowing(core, purchase.rail))) return undefined;

  const exposure = {
    counter: `exposure ${api.id} ${payer}`,
    amount: toUsd(amount, token.decimals),
    funds: { balance: api.maxExposure, block: ANY_BLOCK },
  };
  try {
    const claim = await claimPayment(core, { ...purchase, alongside: async () => [exposure] }, "later");
    return { ...claim, onCredit: claim.unsubmitted !== null };
  } catch (error) {
    if (error instanceof HoldRefusedError) return undefined;
    throw error;
  }
}

/** Deferred settlement: the answer goes out as soon as its payment is queued. */
export async function serveOnCredit(sale: Sale): Promise<Result> {
  const { core, call, authorization, delivery } = sale;
  const response = await callOrigin(core, call, {
    ...paidBy(sale),
    timeoutMs: msLeftToServe(authorization),
  });
  if (response.status >= 400 || msLeftToServe(authorization) < MIN_MS_LEFT)
    return chargeForAnswer(sale, response);
  try {
    const whole = await readAhead(response)();
    if (isCutOff(response, call.request.signal))
      throw new OriginError(new UpstreamError("broken", "broke off its answer"));
    const { reply, keepsake } = toDeliver(call, response, whole);
    if (!(await delivery.giveOnCredit(keepsake)))
      return await chargeForAnswer(sale, response, { whole: async () => whole });
    return { reply, charged: { transaction: "", amount: authorization.amount, deferred: true } };
  } catch (error) {
    discard(response);
    throw error;
  }
}
