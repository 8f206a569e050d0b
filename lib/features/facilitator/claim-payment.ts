import { randomUUID } from "node:crypto";
import { and, eq, inArray, isNull, lt, or, sql } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { NOW, newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { leaseEnd } from "@/lib/core/db/lease";
import { transact } from "@/lib/core/db/transact";
import { ApiError, RETRY_SOON } from "@/lib/core/http/errors";
import { HoldRefusedError, hold } from "@/lib/core/ledger/ledger";
import { type Rail, SEQUENCE_COUNTER, type Verified } from "@/lib/core/rails/rail";
import { inSpan } from "@/lib/core/telemetry/tracing";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { verifyAndBind } from "./bind-payment";
import { findPayment, isOwed, isTaken, type Purchase } from "./find-payment";
import { FLOAT_COUNTER } from "./float-addresses";
import { type PaymentRow, payments } from "./tables";

/** One request's exclusive right to a payment. */
export type Claim = {
  id: string;
  lease: string;
  rail: Rail;
  /** `null` once the transfer has been queued, by this request or by an earlier one. */
  unsubmitted: Verified | null;
  /** What to take of an `upto` payment. Set it before settling. */
  charge?: bigint;
  chargedFor?: string;
  /** It is held against what its payer may owe the seller. */
  onCredit?: boolean;
};

export class PaymentInUseError extends ApiError {
  constructor() {
    super(409, "payment_in_use", "Another request is using this payment. It buys one response.", RETRY_SOON);
  }
}

/** Verifies a payment and claims it, or takes over one that is paid for and was never served. */
export async function claimPayment(core: Core, purchase: Purchase, submit: "now" | "later"): Promise<Claim> {
  let refusal: PaymentRefusedError | undefined;
  try {
    const claim = await claimFunded(core, purchase, await verifyAndBind(core, purchase), submit);
    if (claim) return claim;
  } catch (error) {
    if (!(error instanceof PaymentRefusedError)) throw error;
    refusal = error;
  }
  return resume(core, purchase, refusal);
}

async function claimFunded(
  core: Core,
  purchase: Purchase,
  verified: Verified,
  submit: "now" | "later",
): Promise<Claim | undefined> {
  const attempt = (): Promise<Claim | undefined> =>
    inSpan("claim", () => transact(core.db, (tx) => insertClaim(tx, purchase, verified, submit)));
  try {
    return await attempt().catch(async (error: unknown) => {
      if (!(error instanceof HoldRefusedError)) throw error;
      // A payment that is mined but not yet seen counts twice: in the balance and as a hold.
      await verified.catchUp();
      return attempt();
    });
  } catch (error) {
    if (!(error instanceof HoldRefusedError)) throw error;
    if (error.counter.startsWith(SEQUENCE_COUNTER) && purchase.rail.family === "stellar") {
      throw new PaymentRefusedError(
        "invalid_exact_stellar_payload_nonce_already_used",
        "Another payment is using this nonce or sequence number. Sign a new one once that has ended.",
      );
    }
    if (error.counter.startsWith(SEQUENCE_COUNTER)) {
      throw new PaymentRefusedError(
        "invalid_exact_evm_nonce_already_used",
        "Another payment is using this permit's nonce. Sign a new one once that has ended.",
      );
    }
    if (error.counter.startsWith("allowance ")) {
      throw new PaymentRefusedError(
        "permit2_allowance_required",
        "Payments under way take what the payer has approved for Permit2. Approve more.",
      );
    }
    if (error.counter.startsWith(FLOAT_COUNTER)) {
      throw new PaymentRefusedError(
        "no_liquidity",
        "Payments under way take what the bridge's float could deliver for this one.",
      );
    }
    if (!error.counter.startsWith("payer ")) throw error;
    throw new PaymentRefusedError(
      "insufficient_funds",
      `Payments under way take ${error.used} of the payer's ${verified.funds.balance} base units, which leaves too little for this one.`,
    );
  }
}

async function insertClaim(
  tx: Db,
  purchase: Purchase,
  verified: Verified,
  submit: "now" | "later",
): Promise<Claim | undefined> {
  const { rail, authorization, seller, scope, resource, via } = purchase;
  const { asset, payer, nonce, payTo, amount, validBefore, fingerprint, token, upto } = authorization;
  const network = rail.network.id;
  const [lease, holdId] = [randomUUID(), newId("hold")];
  const attempt = {
    seller,
    scope,
    resource,
    fingerprint,
    via,
    validBefore: verified.validBefore ?? validBefore,
    amount,
    maxAmount: upto ? amount : null,
    usd: verified.usd ?? purchase.usd,
    holdId,
    lease,
    leaseUntil: leaseEnd(),

    status: "claimed",
    reason: null,
    deferred: false,
    submissionId: null,
    submittedAt: null,
    checkedBlock: verified.funds.block,
  } as const;

  // An authorization that was never charged may be tried again, on the same terms.
  const [row] = await tx
    .insert(payments)
    .values({
      id: newId("pay"),
      network,
      asset,
      payer,
      nonce,
      payTo,
      decimals: token.decimals,
      ...attempt,
    })
    .onConflictDoUpdate({
      target: [payments.nonce, payments.payer, payments.asset, payments.network],
      set: attempt,
      setWhere: and(
        inArray(payments.status, ["released", "failed"]),
        isNull(payments.deliveredAt),
        eq(payments.payTo, payTo),
        sql`coalesce(${payments.maxAmount}, ${payments.amount}) = ${amount}`,
        verified.validBefore ? undefined : eq(payments.validBefore, validBefore),
      ),
    })
    .returning({ id: payments.id });
  if (!row) return undefined;

  if (submit === "now") await markSubmitted(tx, row.id, verified);
  await hold(tx, holdId, [
    ...((await purchase.alongside?.(tx, { paymentId: row.id, holdId })) ?? []),
    ...verified.lines,
  ]);
  await verified.reserve?.(tx, row.id);
  return { id: row.id, lease, rail, unsubmitted: submit === "now" ? null : verified };
}

export async function markSubmitted(
  tx: Db,
  id: string,
  verified: Verified,
  { charge, chargedFor }: Pick<Claim, "charge" | "chargedFor"> = {},
): Promise<void> {
  const submissionId = await verified.submit(tx, id, { charge });
  await tx
    .update(payments)
    .set({ status: "settling", submissionId, submittedAt: NOW, amount: charge, chargedFor })
    .where(eq(payments.id, id));
}

async function resume(
  core: Core,
  purchase: Purchase,
  refusal: PaymentRefusedError | undefined,
): Promise<Claim> {
  const row = await findPayment(core, purchase);
  const same = row?.fingerprint === purchase.authorization.fingerprint;
  if (row && isOwed(row, purchase)) {
    const lease = randomUUID();
    const taken = await core.db
      .update(payments)
      .set({ lease, leaseUntil: leaseEnd() })
      .where(
        and(
          eq(payments.id, row.id),
          // A bridge proof may have taken the signature's place since the row was read.
          eq(payments.fingerprint, row.fingerprint),
          isNull(payments.deliveredAt),
          or(isNull(payments.lease), lt(payments.leaseUntil, NOW)),
        ),
      );
    if (taken.rowCount === 1) return { id: row.id, lease, rail: purchase.rail, unsubmitted: null };
    throw new PaymentInUseError();
  }
  if (same && row?.status === "claimed") throw new PaymentInUseError();
  // A confidential overdraft uses up its nonce, which would otherwise read as if the payment had been made.
  if (same && row?.reason === "insufficient_funds" && purchase.authorization.token.confidential) {
    throw new PaymentRefusedError(
      "insufficient_funds",
      "The payer's balance did not cover this payment. The transfer was not made. Sign a new one.",
    );
  }
  if (refusal && !(same && row?.deliveredAt)) throw refusal;
  // It was still claimed when the insert met it, and has been released since.
  if (row && mayBeTriedAgain(row, purchase)) throw new PaymentInUseError();
  throw new PaymentRefusedError(
    "duplicate_settlement",
    "This authorization has already been used. Sign a new one.",
  );
}

/** The condition under which `insertClaim` takes over a row. */
function mayBeTriedAgain(
  row: PaymentRow,
  { rail, sentOn = rail, authorization: { payTo, amount, validBefore } }: Purchase,
): boolean {
  const sameTerms =
    row.payTo === payTo &&
    (row.maxAmount ?? row.amount) === amount &&
    (sentOn.outlives !== undefined || row.validBefore === validBefore);
  return sameTerms && !isTaken(row);
}
