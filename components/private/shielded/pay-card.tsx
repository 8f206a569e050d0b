import { useState, type ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { Card } from "@/components/ui/card";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import type { NetworkView } from "@/lib/features/instance/views";
import { formatQuote, parseQuote } from "@/lib/protocol/shielded/strings";
import { PayQuote } from "./pay-quote";
import { isPoolOf } from "./pool";
import { LoadedPool } from "./pool-frame";
import { readText } from "./read-text";

type Payable = { quote: string; network: NetworkView };

/** Takes a quote, or a link that ends in one. */
function readQuote(text: string, networks: NetworkView[]): { payable?: Payable; error?: string } {
  if (text.trim() === "") return { error: "Paste the quote that the seller gave you" };
  const { value, error } = readText(parseQuote, text.slice(text.indexOf("#") + 1));
  if (!value) return { error };
  const network = networks.find((candidate) => isPoolOf(candidate, value));
  if (!network) return { error: "This quote is for a pool that this instance does not have." };
  return { payable: { quote: formatQuote(value), network } };
}

/** `linked` is the quote in the page's URL, or empty. */
export function PayCard({ linked }: { linked: string }): ReactNode {
  const { networks } = useInstance();
  const initial = linked.startsWith("spr_") ? linked : "";
  const [payable, setPayable] = useState(() => readQuote(initial, networks).payable);
  const form = useForm({
    initial: { quote: initial },
    check: ({ quote }) => ({ quote: readQuote(quote, networks).error }),
    send: async ({ quote }) => readQuote(quote, networks).payable,
    onSuccess: setPayable,
  });
  const linkError = initial && form.values.quote === initial ? readQuote(initial, networks).error : undefined;
  return (
    <Card
      title="Pay a request"
      description="It is paid out of the pool, so the payment names no address of yours."
    >
      <Form form={form} submitLabel="Review">
        <TextField
          code
          label="Quote to pay"
          placeholder="spr_…"
          {...form.field("quote")}
          error={form.errors.quote ?? linkError}
        />
      </Form>
      {payable && (
        <Dialog
          title="Pay a request"
          description={`On ${payable.network.label}. A quote does not say whose it is, and a payment cannot be taken back.`}
          onClose={() => setPayable(undefined)}
        >
          <LoadedPool network={payable.network}>
            {(pool) => <PayQuote quote={payable.quote} pool={pool} />}
          </LoadedPool>
        </Dialog>
      )}
    </Card>
  );
}
