import { getAddress } from "viem";
import type { Config } from "wagmi";
import { whileSolanaAccountIs } from "@/components/solana-wallet/connection";
import { isOnEvm } from "@/components/wallet/assets";
import { switchNetwork } from "@/components/wallet/switch-network";
import type { TabSlot } from "@/components/wallet/tab-storage";
import { describeWalletError } from "@/components/wallet/wallet-error";
import { whileAccountIs } from "@/components/wallet/while-account-is";
import type { AnyNetworkView } from "@/lib/features/instance/views";
import { RECEIPT_HEADER } from "@/lib/protocol/x402/headers";
import { explainRefusal } from "./explain-refusal";
import { isCharged } from "./is-charged";
import { callPaywall, type PaywallCall } from "./paywall-call";
import { presentPayment } from "./present-payment";
import { deliveryOf, directQuote, nearestTo, networkQuotes, readQuote, type Quote } from "./quote";
import { readAnswer, type Answer } from "./read-answer";
import { signPayment, type SignedPayment } from "./sign-payment";
import { signSolanaPayment } from "./sign-solana-payment";

export type PurchaseState =
  | { step: "idle" | "asking" }
  | { step: "unreachable"; error: Error }
  | { step: "offered"; quote: Quote; problem?: string }
  | { step: "switching" | "signing" | "signing-in"; quote: Quote }
  | { step: "presenting"; payment: SignedPayment; wait?: string }
  | { step: "undecided"; payment: SignedPayment; problem: string; expired: boolean }
  | { step: "failed"; payment: SignedPayment; answer: Answer; charged: boolean | null }
  | { step: "answered"; call: PaywallCall; quote: Quote | null; answer: Answer; payment?: SignedPayment };

/** One run of a step. After `signal` is aborted, `show` does nothing. */
export type Attempt = {
  config: Config;
  networks: AnyNetworkView[];
  /** Holds a signed payment for as long as it may be charged or is owed an answer. */
  saved: TabSlot<SignedPayment>;
  signal: AbortSignal;
  show: (state: PurchaseState) => void;
};

/** Calls without paying. That gets a price, or the answer of a free route. */
export async function ask({ networks, signal, show }: Attempt, call: PaywallCall): Promise<void> {
  show({ step: "asking" });
  try {
    const response = await callPaywall(call, signal);
    const quote = readQuote(response, call, networks);
    if (quote) return show({ step: "offered", quote });
    await readAnswer(response, (answer) => show({ step: "answered", call, quote, answer }));
  } catch (error) {
    show({ step: "unreachable", error: error as Error });
  }
}

async function sign({ config, signal, show }: Attempt, quote: Quote, payer: string): Promise<SignedPayment> {
  if (!isOnEvm(quote)) {
    show({ step: "signing", quote });
    return whileSolanaAccountIs(payer, signSolanaPayment(quote, payer, signal));
  }
  const account = getAddress(payer);
  show({ step: "switching", quote });
  await whileAccountIs(config, account, switchNetwork(config, quote.network));
  signal.throwIfAborted();
  show({ step: "signing", quote });
  return whileAccountIs(config, account, signPayment(config, quote, account, signal));
}

export async function pay(attempt: Attempt, quote: Quote, payer: string): Promise<void> {
  const { signal, show } = attempt;
  let payment: SignedPayment;
  try {
    payment = await sign(attempt, quote, payer);
    signal.throwIfAborted();
  } catch (error) {
    return show({ step: "offered", quote, problem: describeWalletError(error as Error) });
  }
  await present(attempt, payment);
}

/** Sends a signed payment, for the first time or again. It never opens the wallet. */
export async function present(attempt: Attempt, payment: SignedPayment): Promise<void> {
  const { config, networks, saved, signal, show } = attempt;
  const { quote } = payment;
  show({ step: "presenting", payment });
  try {
    saved.save(payment);
    const response = await presentPayment(payment, signal, (wait) =>
      show({ step: "presenting", payment, wait }),
    );
    const newQuote = readQuote(response, quote.call, networks);
    if (newQuote) {
      saved.clear();
      const problem = explainRefusal(quote, directQuote(newQuote, networks, deliveryOf(quote).network.id));
      const again = nearestTo(quote, networkQuotes(newQuote, networks)) ?? newQuote;
      return show({ step: "offered", quote: again, problem });
    }
    if (response.status < 400 || response.headers.has(RECEIPT_HEADER[2])) {
      saved.clear();
      return await readAnswer(response, (answer) =>
        show({ step: "answered", call: quote.call, quote, answer, payment }),
      );
    }
    // An error is not charged for, but an earlier try of the same payment may have been.
    const charged = await isCharged(config, payment);
    signal.throwIfAborted();
    if (charged === false) saved.clear();
    await readAnswer(response, (answer) => show({ step: "failed", payment, answer, charged }));
  } catch (error) {
    const expired = Date.now() > payment.expiresAt;
    show({ step: "undecided", payment, problem: (error as Error).message, expired });
  }
}
