import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { Form } from "@/components/ui/form";
import { MoneyField } from "@/components/ui/money-field";
import { TextField } from "@/components/ui/text-field";
import { useForm, type FormState } from "@/components/ui/use-form";
import { parseAmount } from "@/lib/protocol/money";
import { paymentError, type Pool } from "./pool";
import { saveNewLink, type Saved } from "./saved-secrets";

const EMPTY = { amount: "", memo: "" };

export function MakeLinkCard({ pool, onMade }: { pool: Pool; onMade: (saved: Saved) => void }): ReactNode {
  const form: FormState<typeof EMPTY> = useForm({
    initial: EMPTY,
    check: ({ amount }) => ({ amount: paymentError(amount, pool) }),
    send: async ({ amount, memo }) =>
      saveNewLink(pool, {
        amount: String(parseAmount(amount, pool.token.decimals)),
        memo: memo.trim(),
      }),
    onSuccess(saved) {
      form.change(EMPTY);
      onMade(saved);
    },
  });
  return (
    <Card
      title="Make a link"
      description={`Whoever opens it can claim its ${pool.token.symbol} to any address, with no account or gas.`}
    >
      <Form form={form} submitLabel="Make link">
        <div className="grid items-start gap-4 sm:grid-cols-[10rem_1fr]">
          <MoneyField label="Amount" placeholder="10" {...form.field("amount")} />
          <TextField label="Note" hint="Optional. It stays in this browser." {...form.field("memo")} />
        </div>
      </Form>
    </Card>
  );
}
