import { tokenAmount } from "@/components/wallet/assets";
import { formatAmount } from "@/lib/protocol/money";
import { solverFeeOf, totalOf, type Order } from "./order";

/** Lines that add up to what leaves the wallet, and then what arrives. */
export function quoteFacts(
  order: Pick<Order, "from" | "to" | "quote" | "ownSolverFee">,
): Record<string, string> {
  const { from, to, quote } = order;
  const percent = formatAmount(BigInt(quote.verificationFeeBps), 2);
  return {
    Amount: tokenAmount(quote.amountIn, from.token),
    "Verification fee": `${tokenAmount(quote.verificationFee, from.token)} (${percent}%), out of the amount`,
    "Solver fee": `${tokenAmount(solverFeeOf(order), from.token)}, on top`,
    "You pay": `${tokenAmount(totalOf(order), from.token)} on ${from.network.label}, plus gas`,
    Delivered: `${tokenAmount(quote.amountOut, to.token)} on ${to.network.label}`,
  };
}

export function lowFeeWarning(order: Pick<Order, "from" | "quote" | "ownSolverFee">): string | null {
  if (solverFeeOf(order) >= BigInt(order.quote.solverFee)) return null;
  const asked = tokenAmount(order.quote.solverFee, order.from.token);
  return `Solvers ask ${asked}. With less, the swap may wait until you speed it up or cancel it.`;
}
