import type { Receipt } from "@/lib/protocol/x402/payment";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { askChain } from "./ask-chain";
import { settlementPending, unavailable, withoutRpcUrl } from "./errors";
import type { Facilitator } from "./facilitator";
import type { Order } from "./read-order";
import type { Terms } from "./terms";
import { NOT_SERVED_HERE, toError, type VerifiedOrder } from "./verify-order";

/**
 * The settling of one payment, over as many tries as it takes. The chain honours an authorization once, so asking a
 * second facilitator cannot charge twice. But its "no" proves nothing while the first may have settled.
 */
export class Settlement {
  readonly order: Order;
  /** If not, only settling shows that the payer can pay, so it comes before the handler. */
  readonly fundsChecked: boolean;
  readonly #terms: Terms;
  readonly #facilitators: Facilitator[];
  readonly #amount: bigint;
  /** Those that may have sent the payment. A `tracking` one knows how it ended. */
  readonly #doubts = new Map<Facilitator, "lost" | "pending" | "tracking">();
  /** A Meterlock instance repeats its success under this key, and to nobody else. */
  readonly #idempotencyKey = crypto.randomUUID();
  /** Whether a report of success may have gone missing on its way here. */
  #lostAnswer = false;
  #receipt?: Receipt;

  /** Only `upto` can be settled for a `charge` of its own. */
  constructor(order: Order, { facilitators, fundsChecked }: VerifiedOrder, charge: bigint) {
    this.order = order;
    this.fundsChecked = fundsChecked;
    this.#terms = order.terms;
    this.#facilitators = facilitators;
    this.#amount = order.terms.scheme === "upto" ? charge : order.terms.amount;
  }

  get mayHaveCharged(): boolean {
    return this.#receipt !== undefined || this.#doubts.size > 0;
  }

  /** Throws `PaymentRefusedError` only if nothing was or will be charged for this answer. Safe to call again. */
  async settle(): Promise<Receipt> {
    const { network, payer } = this.order;
    const amount = String(this.#amount);
    return (this.#receipt ??= {
      success: true,
      transaction: await this.#transaction(),
      network,
      payer,
      amount,
    });
  }

  async #transaction(): Promise<string> {
    let refusal: PaymentRefusedError | undefined;
    const request = this.order.request(this.#amount);
    for (const facilitator of this.#facilitators) {
      const doubt = this.#doubts.get(facilitator);
      let outcome = await facilitator.settle(request, this.#idempotencyKey);
      if (outcome.is === "lost") {
        // Often only the connection was lost, and it alone can say what it did.
        this.#doubts.set(facilitator, "lost");
        this.#lostAnswer = true;
        this.#terms.report(outcome.error, "facilitator");
        if (!isTimeout(outcome.error)) outcome = await facilitator.settle(request, this.#idempotencyKey);
      }
      if (outcome.is === "settled") return outcome.transaction;
      if (outcome.is === "pending") {
        this.#doubts.set(facilitator, outcome.tracking ? "tracking" : "pending");
        break;
      }
      if (outcome.is === "unreached") this.#terms.report(outcome.error, "facilitator");
      if (outcome.is !== "refused") continue;

      // This is no proof of payment: some facilitators say it of a transaction that is only on its way.
      const duplicate = outcome.reason === "duplicate_settlement";
      if (duplicate && doubt === "tracking" && !this.#lostAnswer) {
        // It reports success once, and not to this process, so another has answered for the payment.
        this.#doubts.clear();
        throw toError(outcome);
      }
      if (doubt === "tracking" && !duplicate) this.#doubts.delete(facilitator);
      refusal = toError(outcome);
      if (this.#doubts.size === 0 && !NOT_SERVED_HERE.test(outcome.reason)) break;
    }
    if (this.#doubts.size === 0) throw refusal ?? unavailable("facilitator");

    const shown = await askChain(this.order).catch((error) =>
      this.#terms.report(withoutRpcUrl(error), "rpcUrl"),
    );
    if (shown === "never") {
      this.#doubts.clear();
      throw new PaymentRefusedError(
        "invalid_transaction_state",
        "The transfer was not made, and no longer can be.",
      );
    }
    if (shown) return shown;
    throw settlementPending();
  }
}

function isTimeout(error: unknown): boolean {
  return (error as Error | undefined)?.name === "TimeoutError";
}
