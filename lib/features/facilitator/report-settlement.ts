import type { Core } from "@/lib/core/core";
import { header, type Incoming, json, type Reply } from "@/lib/core/http/message";
import { readKeptReply } from "@/lib/core/idempotency/kept-reply";
import { digest } from "@/lib/core/idempotency/run-once";
import type { Payment } from "@/lib/protocol/x402/payment";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Charged } from "./charge-usage";
import { findPayment, type Purchase } from "./find-payment";
import { SettlementPendingError } from "./settle-claim";
import { settlePurchase } from "./settle-payment";

/** The answer to `/settle`. Its one success is repeated only to the seller who asked for it, under the same `Idempotency-Key`. */
export async function reportSettlement(
  core: Core,
  request: Incoming,
  purchase: Purchase,
  payment: Payment,
): Promise<Reply> {
  const { payer, payTo, fingerprint } = purchase.authorization;
  const { id, name } = purchase.rail.network;
  const network = purchase.via ? (payment.version === 1 ? name : id) : payment.network;
  const report = ({ transaction, amount }: Charged): Reply & { body: Buffer } => {
    const reply = json({ success: true, transaction, network, payer, amount: amount.toString() });
    return { ...reply, body: Buffer.from(String(reply.body)) };
  };
  const key = header(request.headers, "idempotency-key");
  if (!key) return report(await settlePurchase(core, purchase, request.signal));

  const asked = digest([purchase.seller ?? "", key, fingerprint, payTo]);
  try {
    return report(
      await settlePurchase(core, purchase, request.signal, (charged) => ({
        reply: report(charged),
        request: asked,
      })),
    );
  } catch (error) {
    const row = error instanceof PaymentRefusedError ? await findPayment(core, purchase) : undefined;
    const first = row?.deliveredAt && (await readKeptReply(core, row.id, asked));
    if (first && row.status === "settling") throw new SettlementPendingError(null);
    if (!first || row.status !== "settled") throw error;
    return first;
  }
}
