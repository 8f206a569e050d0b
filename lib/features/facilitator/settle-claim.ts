import { and, eq, inArray } from "drizzle-orm";
import { batched } from "@/lib/core/async/batch";
import { oncePer } from "@/lib/core/async/memoize";
import type { Core } from "@/lib/core/core";
import { transact } from "@/lib/core/db/transact";
import { waitUntil } from "@/lib/core/db/wait-until";
import { ApiError, RETRY_SOON } from "@/lib/core/http/errors";
import { inSpan } from "@/lib/core/telemetry/tracing";
import type { RailFamily } from "@/lib/protocol/rail-family";
import { PaymentRefusedError, type RefusalReason } from "@/lib/protocol/x402/refusal";
import { type Claim, markSubmitted } from "./claim-payment";
import { type PaymentRow, payments } from "./tables";

/** The buyer may or may not be charged, so they must not be asked to pay again. */
export class SettlementPendingError extends ApiError {
  constructor(transaction: string | null) {
    super(
      503,
      "settlement_pending",
      "The payment is not settled yet. Do not pay again: send the same payment again, and it will be served once.",
      {
        ...RETRY_SOON,
        fields: { transaction: transaction ?? "" },
      },
    );
  }
}

type Progress = Pick<PaymentRow, "id" | "status" | "reason" | "transaction" | "submissionId">;

const progressOf = oncePer(({ db }: Core) =>
  batched(1000, async (ids: string[]): Promise<(Progress | undefined)[]> => {
    const { id, status, reason, transaction, submissionId } = payments;
    const rows = await db
      .select({ id, status, reason, transaction, submissionId })
      .from(payments)
      .where(inArray(id, ids));
    const byId = new Map(rows.map((row) => [row.id, row]));
    return ids.map((wanted) => byId.get(wanted));
  }),
);

/** Sends the transfer if that is still to do, and returns its transaction once the chain shows it. */
export function settleClaim(core: Core, claim: Claim, signal?: AbortSignal): Promise<string> {
  return inSpan("settle", () => sendAndWait(core, claim, signal));
}

async function sendAndWait(core: Core, claim: Claim, signal?: AbortSignal): Promise<string> {
  // From here on a database failure leaves the outcome unknown: even a failed commit may have gone through.
  const unknown = (err: unknown): undefined =>
    void core.log.debug({ err }, "a settlement's state was not read");
  await submit(core, claim).catch(unknown);

  let last: Progress | undefined;
  const ended = await waitUntil(
    core.signals,
    claim.rail.signals.confirmed,
    { timeoutMs: core.config.settleWaitMs, signal },
    async () => {
      last = await progressOf(core)(claim.id).catch(unknown);
      return last?.status === "settling" ? undefined : last;
    },
  );
  if (ended?.status === "settled" && ended.transaction) return ended.transaction;
  if (ended?.status === "failed") throw toRefusal(ended.reason ?? "", claim.rail.family);
  const sent = last?.submissionId
    ? await claim.rail.submissions(core.db, [last.submissionId]).catch(unknown)
    : [];
  throw new SettlementPendingError(sent?.[0]?.transaction ?? null);
}

async function submit({ db }: Core, claim: Claim): Promise<void> {
  const verified = claim.unsubmitted;
  if (!verified) return;
  claim.unsubmitted = null;
  await transact(db, async (tx) => {
    const stillOurs = and(
      eq(payments.id, claim.id),
      eq(payments.lease, claim.lease),
      eq(payments.status, "claimed"),
    );
    const rows = await tx.select({ id: payments.id }).from(payments).where(stillOurs).for("update");
    if (rows.length > 0) await markSubmitted(tx, claim.id, verified, claim);
  });
}

const REASONS: Record<string, RefusalReason> = {
  expired: "invalid_exact_evm_payload_authorization_valid_before",
  cancelled: "invalid_exact_evm_nonce_already_used",
  insufficient_funds: "insufficient_funds",
};

/** Where a family has its own name for a reason. */
const OWN_REASONS: Partial<Record<RailFamily, typeof REASONS>> = {
  solana: { expired: "invalid_exact_svm_transaction_expired" },
  stellar: {
    expired: "invalid_exact_stellar_payload_expired",
    cancelled: "invalid_exact_stellar_payload_wrong_sequence",
    used_elsewhere: "invalid_exact_stellar_payload_nonce_already_used",
  },
};

function toRefusal(reason: string, family: RailFamily): PaymentRefusedError {
  if (reason === "used_elsewhere") {
    return new PaymentRefusedError(
      OWN_REASONS[family]?.[reason] ?? "invalid_exact_evm_nonce_already_used",
      "The payment's nonce was used elsewhere: it was cancelled, or another contract sent it. Look at the chain before paying again.",
    );
  }
  if (reason === "restored") {
    return new PaymentRefusedError(
      "invalid_transaction_state",
      "This instance was restored from a backup while it held the payment. Before paying again, ask the operator for it.",
    );
  }
  if (reason === "refunded") {
    return new PaymentRefusedError(
      "payment_refunded",
      "The seller could not be paid in time, so the whole payment has been sent back to the payer.",
    );
  }
  return new PaymentRefusedError(
    OWN_REASONS[family]?.[reason] ?? REASONS[reason] ?? "invalid_transaction_state",
    `The payment could not be settled (${reason}). The transfer was not made.`,
  );
}
