import { recipientError } from "@/components/ui/typed-address";
import type { FieldErrors } from "@/components/ui/use-form";
import { assetKey, readUnits } from "@/components/wallet/assets";
import type { Holding } from "@/components/wallet/use-holdings";
import type { Order } from "./order";
import type { QuoteRequest } from "./use-quote";

export type Holdings = [Holding, ...Holding[]];

/** A swap as it is typed. `from` and `to` are asset keys. */
export type SwapDraft = Record<"from" | "to" | "amount" | "solverFee" | "recipient", string> &
  Pick<Order, "method">;

type ReadDraft = {
  from: Holding;
  to: Holding;
  /** There once the pair and the amount can be quoted. */
  request?: QuoteRequest;
  ownSolverFee?: string;
  errors: FieldErrors;
};

export function firstDraft([first, ...others]: Holdings): SwapDraft {
  const to = others.find(({ network }) => network.id !== first.network.id) ?? others[0] ?? first;
  return {
    from: assetKey(first),
    to: assetKey(to),
    amount: "",
    solverFee: "",
    recipient: "",
    method: "approve",
  };
}

export function readDraft(draft: SwapDraft, holdings: Holdings): ReadDraft {
  const find = (key: string): Holding => holdings.find((holding) => assetKey(holding) === key) ?? holdings[0];
  const [from, to] = [find(draft.from), find(draft.to)];
  const amount = readUnits(draft.amount, from);
  const fee = draft.solverFee.trim() ? readUnits(draft.solverFee, from) : {};
  const pair = {
    fromNetwork: from.network.id,
    toNetwork: to.network.id,
    tokenIn: from.token.address,
    tokenOut: to.token.address,
  };
  return {
    from,
    to,
    request: amount.units && from !== to ? { ...pair, amountIn: String(amount.units) } : undefined,
    ownSolverFee: fee.units?.toString(),
    errors: {
      to: from === to ? "Choose another token or network" : undefined,
      amount: amount.error,
      solverFee: fee.error,
      recipient: draft.recipient.trim() ? recipientError(draft.recipient) : undefined,
    },
  };
}
