import type { Core } from "@/lib/core/core";
import type { Reply } from "@/lib/core/http/message";
import { type Keepsake, takeLostReply } from "@/lib/core/idempotency/kept-reply";
import { digest } from "@/lib/core/idempotency/run-once";
import { PaymentInUseError } from "@/lib/features/facilitator/claim-payment";
import type { PaymentRow } from "@/lib/features/facilitator/tables";
import type { Call } from "./call-origin";

function requestOf({ api, request, path }: Call): string {
  return digest([api.id, request.method, path.text, request.search]);
}

/** The answer to send, which is also the one to keep until then if all of it is at hand. */
export function toDeliver(
  call: Call,
  answer: Reply,
  whole: Buffer | undefined,
): { reply: Reply; keepsake?: Keepsake } {
  if (!whole) return { reply: answer };
  const reply = { status: answer.status, headers: answer.headers, body: whole };
  return { reply, keepsake: { reply, request: requestOf(call) } };
}

/** The answer that a payment bought for this same request, if it is not known to have left. */
export async function takeLostAnswer(
  core: Core,
  call: Call,
  payment: PaymentRow,
): Promise<Reply | undefined> {
  const lost = await takeLostReply(core, payment.id, requestOf(call));
  if (lost === "sending") throw new PaymentInUseError();
  return lost && { ...lost, headers: { ...lost.headers, "idempotent-replayed": "true" } };
}
