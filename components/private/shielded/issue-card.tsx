import type { ReactNode } from "react";
import { useSession } from "@/components/api/use-session";
import { Card } from "@/components/ui/card";
import { Form } from "@/components/ui/form";
import { MoneyField } from "@/components/ui/money-field";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import { useForm, type FormState } from "@/components/ui/use-form";
import { parseAmount } from "@/lib/protocol/money";
import { issueSPR } from "@/lib/sdk/shielded/request";
import { paymentError, type Pool } from "./pool";
import { saveSecret, type Saved } from "./saved-secrets";

const LIFETIMES = [
  { value: "1", label: "An hour" },
  { value: "24", label: "A day" },
  { value: "168", label: "A week" },
];
const EMPTY = { amount: "", hours: "24", memo: "" };

export function IssueCard({ pool, onIssued }: { pool: Pool; onIssued: (saved: Saved) => void }): ReactNode {
  const { token } = useSession();
  const form: FormState<typeof EMPTY> = useForm({
    initial: EMPTY,
    check: ({ amount }) => ({ amount: paymentError(amount, pool) }),
    async send({ amount, hours, memo }) {
      const { secret, quote } = await issueSPR({
        url: window.location.origin,
        network: pool.network,
        amount: parseAmount(amount, pool.token.decimals),
        expiresAt: new Date(Date.now() + Number(hours) * 3_600_000),
        as: { token },
      });
      // Nobody can pay the quote until it is shown, which is after this.
      return saveSecret("request", secret, { quote, memo: memo.trim() });
    },
    onSuccess(saved) {
      form.change(EMPTY);
      onIssued(saved);
    },
  });
  return (
    <Card title="Ask to be paid" description="The buyer gets a quote that names no address of yours.">
      <Form form={form} submitLabel="Issue request">
        <div className="grid grid-cols-2 items-start gap-4 sm:grid-cols-[8rem_8rem_1fr]">
          <MoneyField label="Amount" placeholder="10" {...form.field("amount")} />
          <SelectField label="Open for" options={LIFETIMES} {...form.field("hours")} />
          <TextField
            label="Note"
            hint="Optional. It stays in this browser."
            className="max-sm:col-span-2"
            {...form.field("memo")}
          />
        </div>
      </Form>
    </Card>
  );
}
