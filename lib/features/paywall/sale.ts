import type { Core } from "@/lib/core/core";
import type { Upstream } from "@/lib/core/egress/egress";
import type { Reply } from "@/lib/core/http/message";
import type { Authorization } from "@/lib/core/rails/rail";
import type { Charged } from "@/lib/features/facilitator/charge-usage";
import type { Claim } from "@/lib/features/facilitator/claim-payment";
import type { Delivery } from "@/lib/features/facilitator/with-claim";
import type { Call } from "./call-origin";

/** `paymentId` is set only when the reply is the one response that the payment bought. */
export type Served = { reply: Reply; payer?: string; paymentId?: string };

/** A call whose payment is claimed. */
export type Sale = {
  core: Core;
  call: Call;
  claim: Claim;
  authorization: Authorization;
  delivery: Delivery;
  receiptFor: (charged: Charged) => Promise<Record<string, string>>;
};

/** Without `charged` the answer is free, unless it is a stream that is charged at its end. */
export type Result = { reply: Reply; charged?: Charged | "at_end" };

/** A shared cache would hand a paid answer to people who have not paid. */
export const NOT_SHARED = { "cache-control": "private, no-store" };

/** An origin that answers later than this before the payment expires could not be paid. */
const SETTLE_MARGIN_SECONDS = 3;

export function msLeftToServe({ validBefore }: Authorization): number {
  return Math.max(1000, Math.round((Number(validBefore) - SETTLE_MARGIN_SECONDS) * 1000 - Date.now()));
}

export function isCutOff({ body }: Upstream, buyer: AbortSignal): boolean {
  return buyer.aborted || body.errored !== null;
}

/** What the origin is told of the payment. */
export function paidBy({ authorization, claim }: Sale): { payer: string; paymentId: string } {
  return { payer: authorization.payer, paymentId: claim.id };
}
