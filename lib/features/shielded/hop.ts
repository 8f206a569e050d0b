import { and, asc, eq, inArray, ne, type SQL } from "drizzle-orm";
import { type Address, type Hex, zeroAddress } from "viem";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { lock } from "@/lib/core/db/transact";
import { ApiError } from "@/lib/core/http/errors";
import { SHIELDED_EXITS } from "@/lib/core/relayer/gas-budget";
import type { Purchase } from "@/lib/features/facilitator/find-payment";
import { SettlementPendingError } from "@/lib/features/facilitator/settle-claim";
import { settlePayment } from "@/lib/features/facilitator/settle-payment";
import { type PaymentRow, payments } from "@/lib/features/facilitator/tables";
import { toExactEvmPayload, type TransferAuthorization } from "@/lib/protocol/eip3009";
import type { PayoutView, RelayedView } from "@/lib/protocol/shielded/api";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { refusal, relayPending } from "./errors";
import type { Pool } from "./pools";
import { type Relaying, requireRecipient } from "./relay-spend";
import { requireCurrent } from "./standing";
import { shieldedDeposits, shieldedExits, shieldedPayouts } from "./tables";

const SCOPE = "shielded-hop";

/** Sends funds on from a stealth address or a refuge, which has no gas. It is a payment with no seller. */
export async function relayHop(
  { core, pool, signal }: Relaying,
  signed: { authorization: TransferAuthorization; signature: Hex },
): Promise<RelayedView> {
  const { rail, token } = pool;
  const { from, to, value, nonce } = signed.authorization;
  requireRecipient(pool, to);
  if (value === 0n) throw refusal("amount_too_small", "A hop must move something.");
  await requireCurrent(core, pool);
  const payouts = await requirePayouts(core.db, pool, from);

  const terms = {
    ...rail.readMethod("exact", rail.offerExtra(token, "eip3009") ?? {}),
    token,
    payTo: to,
    amount: value,
  };
  const network = rail.network.id;
  try {
    const purchase: Purchase = {
      rail,
      authorization: rail.readPayment(toExactEvmPayload(signed.authorization, signed.signature), terms),
      seller: null,
      scope: SCOPE,
      sponsor: SHIELDED_EXITS,
      anySize: true,
      resource: pool.pool,
      alongside: async (tx, { paymentId }) => {
        await lock(tx, `shielded hop ${pool.id} ${from}`);
        if (
          (await tx.$count(payments, and(hopsFrom(pool, from), ne(payments.id, paymentId)))) >= payouts.length
        )
          throw refusal(
            "already_hopped",
            "This address has had its hop. It must pay its own gas for another.",
          );
        return [];
      },
    };
    return { network, transaction: (await settlePayment(core, purchase, signal)) as Hex };
  } catch (error) {
    if (error instanceof SettlementPendingError) throw relayPending();
    const isRefused = error instanceof PaymentRefusedError;
    if (!isRefused && !(error instanceof ApiError && error.code === "already_hopped")) throw error;
    // A payment reports success once, and a hop as often as its terms are asked for, however they are signed.
    const hops = await readHops(core.db, pool, from);
    const isOwedAnother = hops.length < payouts.length && total(payouts) - total(hops) >= value;
    const earlier = hops.findLast(
      (hop) =>
        hop.payTo === to && hop.amount === value && (!isOwedAnother || hop.nonce === nonce.toLowerCase()),
    );
    if (earlier) {
      if (earlier.status !== "settled") throw relayPending();
      return { network, transaction: earlier.transaction as Hex };
    }
    if (!isRefused) throw error;
    throw refusal(
      error.reason === "insufficient_funds" ? "insufficient_balance" : "invalid_authorization",
      error.message,
    );
  }
}

export async function describePayout(core: Core, pool: Pool, address: Address): Promise<PayoutView> {
  await requireCurrent(core, pool);
  const payouts = await requirePayouts(core.db, pool, address);
  const hops = (await readHops(core.db, pool, address)).filter(({ status }) => status === "settled");
  const [paid, sent, hop] = [total(payouts), total(hops), hops.at(-1)];
  return {
    amount: String(paid),
    unsent: String(paid > sent ? paid - sent : 0n),
    hop: hop ? { to: hop.payTo as Address, transaction: hop.transaction as Hex } : null,
  };
}

function total(rows: { amount: bigint }[]): bigint {
  return rows.reduce((sum, { amount }) => sum + amount, 0n);
}

function readHops(db: Db, pool: Pool, address: Address): Promise<PaymentRow[]> {
  return db.select().from(payments).where(hopsFrom(pool, address)).orderBy(asc(payments.id));
}

function hopsFrom({ rail }: Pool, address: Address): SQL | undefined {
  return and(
    eq(payments.scope, SCOPE),
    eq(payments.network, rail.network.id),
    eq(payments.payer, address),
    inArray(payments.status, ["claimed", "settling", "settled"]),
  );
}

/** What each redemption, and each exit of a request's note, has paid to an address. */
async function requirePayouts(db: Db, { id }: Pool, address: Address): Promise<{ amount: bigint }[]> {
  const redeemed = await db
    .select({ amount: shieldedPayouts.amount })
    .from(shieldedPayouts)
    .where(and(eq(shieldedPayouts.pool, id), eq(shieldedPayouts.stealth, address)));
  const exited = await db
    .select({ amount: shieldedExits.value })
    .from(shieldedExits)
    .innerJoin(
      shieldedDeposits,
      and(eq(shieldedDeposits.pool, id), eq(shieldedDeposits.label, shieldedExits.label)),
    )
    .where(
      and(
        eq(shieldedExits.pool, id),
        eq(shieldedExits.to, address),
        eq(shieldedDeposits.depositor, zeroAddress),
      ),
    );
  if (redeemed.length + exited.length === 0)
    throw refusal("unknown_payout", "No redemption, and no exit of a request, has paid this address.");
  return [...redeemed, ...exited];
}
