import { ArrowDownUp } from "lucide-react";
import type { ReactNode } from "react";
import { toHex } from "viem";
import { useSession } from "@/components/api/use-session";
import { IconButton } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Form } from "@/components/ui/form";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import { assetKey, assetName, tokenAmount } from "@/components/wallet/assets";
import type { Holding } from "@/components/wallet/use-holdings";
import { parseRecipient } from "@/lib/protocol/address";
import { totalOf, type Order } from "./order";
import { QuoteView } from "./quote-view";
import { firstDraft, readDraft, type Holdings, type SwapDraft } from "./swap-draft";
import { useQuote } from "./use-quote";

const METHODS = [
  { value: "approve", label: "Approve the exact amount" },
  { value: "permit2", label: "Sign a Permit2 permit" },
] as const;

const METHOD_HINTS = {
  approve: "Two transactions for each swap.",
  permit2: "One approval for each token, then a signature and one transaction for each swap.",
};

function available({ units, token }: Holding): string | undefined {
  return units === undefined ? undefined : `You have ${tokenAmount(units, token)}.`;
}

export function SwapForm({
  holdings,
  onReview,
}: {
  holdings: Holdings;
  onReview: (order: Order) => void;
}): ReactNode {
  const { address } = useSession();
  const form = useForm<SwapDraft, Order>({
    initial: firstDraft(holdings),
    check: (draft) => readDraft(draft, holdings).errors,
    send: async (draft) => toOrder(draft),
    onSuccess: onReview,
  });
  const { from, to, request, ownSolverFee } = readDraft(form.values, holdings);
  const live = useQuote(request);

  function toOrder({ recipient, method }: SwapDraft): Order {
    const { quote } = live;
    if (!quote)
      throw new Error(
        live.error ? "There is no quote to review." : "The quote has not arrived yet. Try again.",
      );
    const total = totalOf({ quote, ownSolverFee });
    if (from.units !== undefined && from.units < total)
      throw new Error(`With the solver fee this takes ${tokenAmount(total, from.token)}. ${available(from)}`);
    return {
      id: toHex(crypto.getRandomValues(new Uint8Array(32))),
      from: { network: from.network, token: from.token },
      to: { network: to.network, token: to.token },
      sender: address,
      recipient: recipient.trim() ? parseRecipient(recipient) : address,
      quote,
      ownSolverFee,
      method: from.network.contracts.permit2 ? method : "approve",
    };
  }

  const options = holdings.map((asset) => ({ value: assetKey(asset), label: assetName(asset) }));
  return (
    <Card title="New swap">
      <Form form={form} submitLabel="Review swap">
        <div className="grid gap-x-2 sm:grid-cols-[1fr_auto_1fr]">
          <SelectField label="From" options={options} {...form.field("from")} />
          <IconButton
            icon={ArrowDownUp}
            label="Reverse the direction"
            className="mt-2 justify-self-center max-sm:-mb-4 max-sm:z-10 sm:mt-6.5 sm:rotate-90"
            onClick={() => form.change({ from: form.values.to, to: form.values.from })}
          />
          <SelectField label="To" options={options} {...form.field("to")} />
        </div>
        <TextField
          label={`Amount in ${from.token.symbol}`}
          placeholder="10"
          hint={available(from)}
          {...form.field("amount")}
        />
        <div className="grid gap-4 sm:grid-cols-2">
          <TextField
            label={`Solver fee in ${from.token.symbol}`}
            placeholder="As quoted"
            hint="Optional. You can raise it later."
            {...form.field("solverFee")}
          />
          <TextField
            code
            label="Recipient"
            placeholder="Your own address"
            hint="Optional."
            {...form.field("recipient")}
          />
        </div>
        {from.network.contracts.permit2 && (
          <SelectField<Order["method"]>
            label="Allow it by"
            options={METHODS}
            hint={METHOD_HINTS[form.values.method]}
            {...form.field("method")}
          />
        )}
        {request && <QuoteView live={live} from={from} to={to} ownSolverFee={ownSolverFee} />}
      </Form>
    </Card>
  );
}
