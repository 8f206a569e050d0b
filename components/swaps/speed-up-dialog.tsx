import type { ReactNode } from "react";
import { Address } from "@/components/ui/address";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { Form } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { TextField } from "@/components/ui/text-field";
import { toast } from "@/components/ui/toast";
import { useForm } from "@/components/ui/use-form";
import { ApprovedCall } from "@/components/wallet/approved-call";
import { readUnits, tokenAmount, type Asset } from "@/components/wallet/assets";
import type { Contract } from "@/components/wallet/contract-call";
import type { SwapView } from "@/lib/features/swaps/views";
import { formatAmount } from "@/lib/protocol/money";
import { raiseFeeCall } from "./swap-calls";
import { useQuote } from "./use-quote";

/** In base units. `newFee` is set once it is chosen. */
export type SpeedUp = { oldFee: string; newFee?: string };

type SpeedUpProps = {
  swap: SwapView;
  from: Asset;
  router: Contract;
  speedUp: SpeedUp;
  onChange: (speedUp: SpeedUp) => void;
  onClose: () => void;
};

export function SpeedUpDialog(props: SpeedUpProps): ReactNode {
  const { newFee } = props.speedUp;
  return (
    <Dialog
      title="Speed up the swap"
      description="A higher fee makes it worth a solver’s while. You pay only the difference."
      onClose={props.onClose}
    >
      {newFee ? <RaiseFee {...props} newFee={BigInt(newFee)} /> : <ChooseFee {...props} />}
    </Dialog>
  );
}

function ChooseFee({ swap, from, speedUp: { oldFee }, onChange }: SpeedUpProps): ReactNode {
  const { quote } = useQuote(swap);
  const current = tokenAmount(oldFee, from.token);
  const suggested =
    quote && BigInt(quote.solverFee) > BigInt(oldFee)
      ? formatAmount(BigInt(quote.solverFee), from.token.decimals)
      : "";
  const form = useForm<{ fee?: string }, SpeedUp>({
    initial: {},
    check({ fee = suggested }) {
      const { units, error } = readUnits(fee, from);
      return { fee: units && units <= BigInt(oldFee) ? `Enter more than ${current}` : error };
    },
    send: async ({ fee = suggested }) => ({ oldFee, newFee: readUnits(fee, from).units?.toString() }),
    onSuccess: onChange,
  });
  return (
    <Form form={form} submitLabel="Review">
      <TextField
        label={`New solver fee in ${from.token.symbol}`}
        hint={`It is ${current} now.${quote ? ` Solvers ask ${tokenAmount(quote.solverFee, from.token)}.` : ""}`}
        {...form.field("fee")}
        value={form.values.fee ?? suggested}
      />
    </Form>
  );
}

function RaiseFee({
  swap,
  from: { token, network },
  router,
  speedUp,
  newFee,
  onClose,
}: SpeedUpProps & { newFee: bigint }): ReactNode {
  const units = newFee - BigInt(speedUp.oldFee);
  const call = raiseFeeCall(router, swap, newFee);
  // Until the solver is repaid the router still takes a higher fee, which would buy nothing.
  const tooLate = (
    <Notice>This swap is no longer waiting for a solver, so there is nothing to speed up.</Notice>
  );

  async function finish(): Promise<void> {
    toast(call.done);
    onClose();
  }

  return (
    <>
      <Facts
        facts={{
          "Solver fee": `From ${tokenAmount(speedUp.oldFee, token)} to ${tokenAmount(newFee, token)}`,
          "You pay": `${tokenAmount(units, token)} on ${network.label}, plus gas`,
          Router: <Address value={router.address} what="the router’s address" />,
        }}
      />
      <ApprovedCall
        id={`speed-up.${swap.requestId}.${newFee}`}
        approval={{ token, units, spender: router.address, spenderName: "the router" }}
        call={call}
        obstacle={swap.status === "requested" ? undefined : tooLate}
        onMined={finish}
      />
    </>
  );
}
