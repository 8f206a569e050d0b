import { createHash } from "node:crypto";
import type { Core } from "@/lib/core/core";
import { bodyChunks, MAX_PROXIED_BODY } from "@/lib/core/http/body";
import type { Reply } from "@/lib/core/http/message";
import { isKept, type Keepsake, takeLostReply } from "@/lib/core/idempotency/kept-reply";
import { PaymentInUseError } from "@/lib/features/facilitator/claim-payment";
import type { PaymentRow } from "@/lib/features/facilitator/tables";
import type { Call } from "./call-origin";

/** A payment is public once it is sent, so its answer is bound to all of the request that may not be. */
export function withHash(call: Call, paymentId: string | undefined): Call {
  const { api, request, path } = call;
  const parts = [api.id, request.method, path.text, request.search, request.headers.authorization, paymentId];
  return { ...call, hash: createHash("sha256").update(JSON.stringify(parts)) };
}

/** The answer to send, which is also the one to keep until then if all of it is at hand. */
export function toDeliver(
  call: Call,
  answer: Reply,
  whole: Buffer | undefined,
): { reply: Reply; keepsake?: Keepsake } {
  if (!whole || !call.hash) return { reply: answer };
  const reply = { status: answer.status, headers: answer.headers, body: whole };
  return { reply, keepsake: { reply, request: call.hash.copy().digest("hex") } };
}

/** The answer that a payment bought for this same request, if it is not known to have left. */
export async function takeLostAnswer(
  core: Core,
  call: Call,
  payment: PaymentRow,
): Promise<Reply | undefined> {
  const { hash, request } = call;
  if (!hash || !(await isKept(core, payment.id))) return undefined;
  for await (const chunk of bodyChunks(request, MAX_PROXIED_BODY)) hash.update(chunk);
  const lost = await takeLostReply(core, payment.id, hash.digest("hex"));
  if (lost === "sending") throw new PaymentInUseError();
  return lost;
}
