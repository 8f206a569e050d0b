import { useMutation } from "@tanstack/react-query";
import { Plus } from "lucide-react";
import type { ReactNode } from "react";
import { request } from "@/components/api/request";
import { useResource } from "@/components/api/use-resource";
import { keyName, keyPath } from "@/components/keys/use-keys";
import { BudgetFields } from "@/components/limits/budget-fields";
import { Button } from "@/components/ui/button";
import { dollars } from "@/components/ui/money";
import { Notice } from "@/components/ui/notice";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import type { FieldErrors } from "@/components/ui/use-form";
import type { BalanceView, MeteredKeyView } from "@/lib/features/metered/views";
import { canFundAgents, type Grant } from "./grant";

type GrantFieldsProps = {
  form: { values: Grant; errors: FieldErrors; change: (changes: Partial<Grant>) => void };
  keys: MeteredKeyView[];
};

export function GrantFields({ form, keys }: GrantFieldsProps): ReactNode {
  const { values, errors, change } = form;
  const newKey = useMutation({
    mutationFn: () =>
      request<MeteredKeyView>("POST", "/metered/register", { label: `Agent funds ${keys.length + 1}` }),
    onSuccess: ({ id }) => change({ meteredKeyId: id }),
  });
  const options = keys.filter(canFundAgents).map((key) => ({
    value: key.id,
    label: key.paused ? `${keyName(key)} (paused)` : keyName(key),
  }));
  const unchosen = { value: "", label: options.length === 0 ? "You have none yet" : "Choose a key" };
  return (
    <>
      <TextField
        label="Name"
        placeholder="Research agent"
        value={values.label}
        error={errors.label}
        onChange={(label) => change({ label })}
      />
      <div className="grid grid-cols-[1fr_7rem] items-start gap-3">
        <SelectField
          label="Metered key to spend from"
          options={values.meteredKeyId ? options : [unchosen, ...options]}
          value={values.meteredKeyId}
          hint={values.meteredKeyId ? <Funds id={values.meteredKeyId} /> : undefined}
          error={newKey.error?.message ?? errors.meteredKeyId}
          onChange={(meteredKeyId) => {
            newKey.reset();
            change({ meteredKeyId });
          }}
        />
        <Button icon={Plus} busy={newKey.isPending} onClick={() => newKey.mutate()} className="mt-6.25">
          New key
        </Button>
      </div>
      <BudgetFields form={form} />
      {values.maxPerPeriodUsd.trim() === "" && (
        <Notice tone="warning">
          With no limit per period, this agent can spend all that the metered key allows.
        </Notice>
      )}
    </>
  );
}

function Funds({ id }: { id: string }): ReactNode {
  const { data } = useResource<BalanceView>(`${keyPath(id)}/balance`, { live: true });
  if (!data) return "Its own limits apply too.";
  if (data.totalBalance > 0) return `It holds ${dollars(data.totalBalance)}. Its own limits apply too.`;
  return (
    <>
      It is empty.{" "}
      <a href={`/dashboard/keys/${id}`} target="_blank" rel="noreferrer" className="link">
        Fund it in a new tab
      </a>
      , now or later.
    </>
  );
}
