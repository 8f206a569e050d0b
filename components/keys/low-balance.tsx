import { useState, type ReactNode } from "react";
import { request } from "@/components/api/request";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { dollars, sumUsd } from "@/components/ui/money";
import { MoneyField } from "@/components/ui/money-field";
import { toast } from "@/components/ui/toast";
import { optionalAmountError, toDecimal, toOptionalDecimal } from "@/components/ui/typed-amount";
import { useForm } from "@/components/ui/use-form";
import type { BalanceView, MeteredKeyView } from "@/lib/features/metered/views";
import { parseUsd } from "@/lib/protocol/money";
import { keyName, keyPath } from "./use-keys";

type Props = { meteredKey: MeteredKeyView };

/** Shows while what the wallet can still spend, on all networks together, is under its mark. */
export function LowBalanceBadge({ meteredKey, balance }: Props & { balance: BalanceView }): ReactNode {
  const { status, lowBalanceUsd } = meteredKey;
  const free =
    parseUsd(balance.totalBalance) - sumUsd(Object.values(balance.balances).map(({ held }) => held));
  const low = status !== "revoked" && lowBalanceUsd !== null && free < parseUsd(lowBalanceUsd);
  return low && <Badge tone="warning">Low</Badge>;
}

export function LowBalanceMark({ meteredKey }: Props): ReactNode {
  const [editing, setEditing] = useState(false);
  const { lowBalanceUsd } = meteredKey;
  return (
    <div className="flex items-center justify-between gap-3 border-t pt-3 text-[13px]">
      <span className="text-muted">
        {lowBalanceUsd === null ? "No low-balance warning" : `Warns below ${dollars(lowBalanceUsd)}`}
      </span>
      <Button size="sm" aria-label="Change the low-balance mark" onClick={() => setEditing(true)}>
        Change
      </Button>
      {editing && <MarkDialog meteredKey={meteredKey} onClose={() => setEditing(false)} />}
    </div>
  );
}

function MarkDialog({ meteredKey, onClose }: Props & { onClose: () => void }): ReactNode {
  const form = useForm({
    initial: { lowBalanceUsd: meteredKey.lowBalanceUsd === null ? "" : toDecimal(meteredKey.lowBalanceUsd) },
    check: ({ lowBalanceUsd }) => ({ lowBalanceUsd: optionalAmountError(lowBalanceUsd) }),
    send: ({ lowBalanceUsd }) =>
      request("PATCH", keyPath(meteredKey.id), { lowBalanceUsd: toOptionalDecimal(lowBalanceUsd) }),
    onSuccess() {
      toast("Mark saved");
      onClose();
    },
  });
  return (
    <Dialog
      title={`Low-balance mark of “${keyName(meteredKey)}”`}
      description="When a payment leaves less than this on its network, your webhooks get balance.low."
      onClose={onClose}
    >
      <Form form={form} submitLabel="Save mark" actions={<Button onClick={onClose}>Cancel</Button>}>
        <MoneyField
          label="Warn below"
          placeholder="Never"
          hint="Empty never warns."
          {...form.field("lowBalanceUsd")}
        />
      </Form>
    </Dialog>
  );
}
