import type { Hex } from "viem";
import { isSponsored, tryAllowance } from "./allowance";
import type { Buyer } from "./buyer";
import { findRpc } from "./chain";
import { X402Error } from "./errors";
import { hasExpired } from "./open-payments";
import { payerOn, type Payers } from "./payers";
import { describeAmount, type Way } from "./quote";
import { signWay } from "./sign-way";
import type { SignedPayment } from "./types";
import { unlessAborted } from "./waiting";

/** An allowance of fewer payments than this could run out under parallel calls. */
const AMPLE_PAYMENTS = 1000n;

/** Holds the price, asks for consent, signs, and gives the payment to `spend`. This is the only way to a signature. */
export async function payWay<T>(
  buyer: Buyer,
  { way, payers, signal }: { way: Way; payers: Payers; signal: AbortSignal },
  spend: (payment: SignedPayment) => Promise<T>,
): Promise<T> {
  const { quote } = way;
  const { budget, open, options, turns } = buyer;
  const payer = payerOn(payers, quote.network);
  const endHold = budget.hold(quote);
  let spending: Promise<T> | undefined;
  void open.review(hasExpired);

  const signAndSpend = async (): Promise<T> => {
    signal.throwIfAborted();
    const signedAt = quote.scheme === "upto" ? await tryBlockNumber(buyer, quote.network) : undefined;
    const { payment, fate, complete } = await unlessAborted(signal, signWay(buyer, way, payer));
    signal.throwIfAborted();
    if (hasExpired(payment))
      throw new X402Error(
        "PAYMENT_EXPIRED",
        "The payment expired before the wallet signed it. It was not sent.",
      );
    const keepOpen = (kept: SignedPayment): SignedPayment => {
      open.add({ payment: structuredClone(kept), endHold, signedAt, fate });
      return kept;
    };
    // The node that completes a payment could cash it too, so from here only the chain can free the hold.
    keepOpen(payment);
    spending = complete ? unlessAborted(signal, complete()).then(keepOpen).then(spend) : spend(payment);
    return spending;
  };

  try {
    if (options.confirm && (await unlessAborted(signal, options.confirm(structuredClone(quote)))) !== true)
      throw new X402Error(
        "PAYMENT_DECLINED",
        `The payment of ${describeAmount(quote, BigInt(quote.amount))} was declined.`,
      );
    const inTurn = await unlessAborted(signal, mayUsePermit(buyer, way, payer));
    // A token honours one permit at a time.
    return await unlessAborted(
      signal,
      inTurn ? turns(quote.network + quote.asset, signAndSpend) : signAndSpend(),
    );
  } catch (error) {
    // Once the payment is out, its hold stays, and `spend` has the error that carries it.
    if (spending) return spending;
    endHold(0n);
    throw error;
  }
}

async function mayUsePermit(buyer: Buyer, way: Way, payer: string): Promise<boolean> {
  const { quote } = way;
  if (!isSponsored(way)) return quote.method === "permit";
  return ((await tryAllowance(buyer, quote, payer)) ?? 0n) < BigInt(quote.amount) * AMPLE_PAYMENTS;
}

async function tryBlockNumber(buyer: Buyer, network: string): Promise<bigint | undefined> {
  const rpc = await findRpc(buyer, network);
  return rpc?.<Hex>("eth_blockNumber")
    .then(BigInt)
    .catch(() => undefined);
}
