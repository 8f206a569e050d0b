import { and, eq, inArray } from "drizzle-orm";
import type { Hex } from "viem";
import { NOW, newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { hold } from "@/lib/core/ledger/ledger";
import type { Authorization, Rail, Sending, Verified } from "@/lib/core/rails/rail";
import type { Sale } from "@/lib/features/facilitator/read-sale";
import { payments } from "@/lib/features/facilitator/tables";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Quote } from "./quote";
import { bridgeOrders } from "./tables";

export type NewOrder = {
  key: Hex;
  byFloat: boolean;
  rail: Rail;
  signed: Authorization;
  verified: Verified;
  quote: Quote;
  sale: Sale;
  sending?: Sending;
};

/** Queues the buyer's transfer to the bridge, and records what is to become of it. Returns the order's id. */
export async function placeOrder(tx: Db, saleId: string, order: NewOrder): Promise<string> {
  const { key, byFloat, rail, signed, quote, sale } = order;
  const transferId = await recordTransfer(tx, await handOverHold(tx, saleId, key), order);
  const terms = {
    saleId,
    transferId,
    amount: signed.amount,
    fee: quote.fee,
    feeUsd: quote.feeUsd,

    serviceKeyId: sale.serviceKeyId ?? null,
  };
  const paid = {
    network: rail.network.id,
    asset: signed.token.address,
    payer: signed.payer,
    nonce: signed.nonce,
  };
  const [row] = await tx
    .insert(bridgeOrders)
    .values({ id: newId("order"), key, byFloat, ...paid, ...terms })
    .onConflictDoUpdate({ target: bridgeOrders.key, set: terms })
    .returning({ id: bridgeOrders.id });
  if (!row) throw new Error("The order was not stored.");
  return row.id;
}

/** The sale's hold is against the buyer's balance, and must end with the transfer. The sale gets one that only counts. */
async function handOverHold(tx: Db, saleId: string, key: Hex): Promise<string> {
  const [sale] = await tx.select().from(payments).where(eq(payments.id, saleId));
  if (!sale) throw new Error(`${saleId} does not exist.`);
  const holdId = newId("hold");
  await tx.update(payments).set({ holdId }).where(eq(payments.id, saleId));
  await hold(tx, holdId, [{ counter: `bridged ${key}`, amount: sale.amount, cap: null }]);
  return sale.holdId;
}

/** Queues a transfer that buys no response, under a hold that the caller takes. */
export async function recordTransfer(
  tx: Db,
  holdId: string,
  { rail, signed, verified, sending }: Pick<NewOrder, "rail" | "signed" | "verified" | "sending">,
): Promise<string> {
  const { asset, payer, nonce, payTo, amount, validBefore, fingerprint, token } = signed;
  const id = newId("pay");
  const attempt = {
    holdId,
    fingerprint,
    validBefore: verified.validBefore ?? validBefore,
    status: "settling",
    reason: null,
    submissionId: await verified.submit(tx, id, sending),
    submittedAt: NOW,
    checkedBlock: verified.funds.block,
  } as const;
  const [row] = await tx
    .insert(payments)
    .values({
      id,
      network: rail.network.id,
      asset,
      payer,
      nonce,
      payTo,
      amount,
      decimals: token.decimals,
      scope: "bridge",
      resource: "",
      ...attempt,
    })
    .onConflictDoUpdate({
      target: [payments.nonce, payments.payer, payments.asset, payments.network],
      set: attempt,
      setWhere: and(
        inArray(payments.status, ["released", "failed"]),
        eq(payments.payTo, payTo),
        eq(payments.amount, amount),
      ),
    })
    .returning({ id: payments.id });
  if (row) return row.id;
  throw new PaymentRefusedError(
    "duplicate_settlement",
    "Another payment has this authorization's nonce. Sign a new one.",
  );
}
