import { createHash } from "node:crypto";
import { and, eq, isNull } from "drizzle-orm";
import type { Hex } from "viem";
import { z } from "zod";
import type { Core } from "@/lib/core/core";
import { transact } from "@/lib/core/db/transact";
import { findRail } from "@/lib/core/rails/find-rail";
import { announcePayments } from "@/lib/features/facilitator/conclude-payments";
import type { Purchase } from "@/lib/features/facilitator/find-payment";
import type { Sale } from "@/lib/features/facilitator/read-sale";
import { type PaymentRow, payments } from "@/lib/features/facilitator/tables";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { bridgeOrders, type Order } from "./tables";

/** A proof states nothing: it names an order, and holds the secret that was given once for it. */
export type Proof = { key: Hex; secret: string };

const word = z.string().regex(/^0x[0-9a-f]{64}$/);
const proofPayload = z.object({ signature: word, authorization: z.object({ nonce: word }) });

/** It has the shape of a signed transfer, as a stock middleware passes nothing else on to its facilitator. */
export function proofPayloadOf({ key, secret }: Proof, { payer, payTo, amount }: PaymentRow): object {
  const authorization = {
    from: payer,
    to: payTo,
    value: String(amount),
    validAfter: "0",
    validBefore: "0",
    nonce: key,
  };
  return { bridged: true, signature: secret, authorization };
}

export function parseProof(payload: unknown): Proof | undefined {
  if ((payload as { authorization?: { validBefore?: unknown } }).authorization?.validBefore !== "0")
    return undefined;
  const proof = proofPayload.safeParse(payload).data;
  return proof && { key: proof.authorization.nonce as Hex, secret: proof.signature };
}

export function fingerprintOfProof({ secret }: Proof): string {
  return createHash("sha256").update(`proof ${secret}`).digest("hex");
}

export async function findProven(
  { db }: Core,
  proof: Proof,
): Promise<{ order: Order; payment: PaymentRow } | undefined> {
  const [found] = await db
    .select({ order: bridgeOrders, payment: payments })
    .from(bridgeOrders)
    .innerJoin(payments, eq(payments.id, bridgeOrders.saleId))
    .where(and(eq(bridgeOrders.key, proof.key), eq(payments.fingerprint, fingerprintOfProof(proof))));
  return found;
}

/** A URL as a proof is bound to it: without its query. */
export function resourceOf(url: string | undefined): string | undefined {
  if (url === undefined || !URL.canParse(url)) return undefined;
  const { origin, pathname } = new URL(url);
  return origin + pathname;
}

/** The sale that a proof was given for, which is then served like any that is paid and still owed its answer. */
export async function redeemProof(core: Core, proof: Proof, sale: Sale): Promise<Purchase> {
  const found = await findProven(core, proof);
  const rail = found && findRail(core, found.payment.network);
  const token = found && rail?.findToken(found.payment.asset);
  if (!found || !rail || !token)
    throw new PaymentRefusedError(
      "invalid_exact_evm_payload_signature",
      "This is not a proof that /bridge/settle gave.",
    );

  const { order, payment } = found;
  const { price, goods } = sale;
  const samePrice =
    price.rail === rail &&
    price.terms.token === token &&
    price.terms.payTo === payment.payTo &&
    price.terms.amount === payment.amount;
  const repriced = goods.scope !== "facilitator" && goods.resource === payment.resource;
  if (goods.scope !== payment.scope || resourceOf(sale.url) !== order.url || !(samePrice || repriced)) {
    throw new PaymentRefusedError(
      "invalid_exact_evm_payload_recipient_mismatch",
      "This proof is for another resource, recipient or amount.",
    );
  }
  if (payment.seller === null && goods.seller !== null) await adopt(core, order, sale);

  const { payer, nonce, payTo, amount, validBefore, fingerprint } = payment;
  const verify = (): Promise<never> =>
    Promise.reject(new PaymentRefusedError("duplicate_settlement", "This proof has been used."));
  const authorization = {
    token,
    asset: token.address,
    payer,
    nonce,
    payTo,
    amount,
    validBefore,
    fingerprint,
    verify,
  };
  return { ...goods, resource: payment.resource, rail, via: "bridge", authorization };
}

/** The buyer paid before any seller had asked. The sale becomes that of the first account to present its proof. */
function adopt({ db }: Core, order: Order, { goods, serviceKeyId }: Sale): Promise<void> {
  return transact(db, async (tx) => {
    const unowned = and(
      eq(payments.id, order.saleId ?? ""),
      isNull(payments.seller),
      isNull(payments.deliveredAt),
    );
    const [payment] = await tx.update(payments).set({ seller: goods.seller }).where(unowned).returning();
    if (!payment) return;
    await tx
      .update(bridgeOrders)
      .set({ serviceKeyId: serviceKeyId ?? null })
      .where(eq(bridgeOrders.id, order.id));
    const { status, transaction, block } = payment;
    if (status === "settled" && transaction && block !== null)
      await announcePayments(tx, [{ payment, status, transaction, block }]);
  });
}
