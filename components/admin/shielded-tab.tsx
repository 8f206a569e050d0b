import { useMutation } from "@tanstack/react-query";
import { EyeOff } from "lucide-react";
import { useState, type ReactNode } from "react";
import { request, withQuery } from "@/components/api/request";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import type { Pool } from "@/components/private/shielded/pool";
import { PoolFrame } from "@/components/private/shielded/pool-frame";
import { DevelopmentNotice } from "@/components/private/shielded/pool-trust";
import { Card } from "@/components/ui/card";
import { Money } from "@/components/ui/money";
import { PagedTable } from "@/components/ui/paged-table";
import { SelectField } from "@/components/ui/select-field";
import { Stat, Stats } from "@/components/ui/stat";
import { EmptyState } from "@/components/ui/states";
import { SwitchField } from "@/components/ui/switch-field";
import type { Column } from "@/components/ui/table";
import { toastError } from "@/components/ui/toast";
import type { ApprovalPolicy, DepositView } from "@/lib/protocol/shielded/api";
import { DepositDialog, Depositor, DepositState } from "./deposit-dialog";

const FILTERS = [
  { value: "", label: "All" },
  { value: "pending", label: "Waiting" },
  { value: "approved", label: "Approved" },
  { value: "excluded", label: "Excluded" },
];

const COLUMNS: Column<DepositView>[] = [
  { header: "No.", cell: ({ index }) => index },
  { header: "State", cell: (deposit) => <DepositState deposit={deposit} /> },
  { header: "From", wideOnly: true, cell: (deposit) => <Depositor deposit={deposit} /> },
  { header: "Amount", align: "right", cell: ({ amountUsd }) => <Money usd={amountUsd} /> },
];

export function ShieldedTab(): ReactNode {
  return <PoolFrame>{(pool) => <Association pool={pool} />}</PoolFrame>;
}

function Association({ pool }: { pool: Pool }): ReactNode {
  const path = `/v1/admin/shielded-pools/${encodeURIComponent(pool.network)}`;
  const [approval, setApproval] = useState("");
  const pages = useCursorPages<DepositView>({
    path: withQuery(`${path}/deposits`, { approval }),
    field: "deposits",
  });
  const setPolicy = useMutation({
    mutationFn: (policy: ApprovalPolicy) => request("PUT", `${path}/policy`, { policy }),
    onError: toastError,
  });
  const { deposits, approved, spends, exits } = pool.counts;
  const filter = (
    <SelectField
      hideLabel
      label="Show"
      className="w-32"
      value={approval}
      onChange={setApproval}
      options={FILTERS}
    />
  );
  const empty = (
    <EmptyState icon={EyeOff} title="No such deposits">
      Each funded link and each paid request shows here.
    </EmptyState>
  );
  return (
    <div className="flex flex-col gap-5">
      <DevelopmentNotice pool={pool} />
      <Stats>
        <Stat label="Deposits" value={deposits} />
        <Stat label="Approved" value={approved} />
        <Stat label="Private spends" value={spends} />
        <Stat label="Taken back" value={exits} />
      </Stats>
      <Card
        title="The association set"
        description="Only an approved deposit can be spent in private. Its owner can always take it back in public."
      >
        <SwitchField
          label="Approve deposits by hand"
          hint="New deposits and paid requests wait for an admin. While this is off, each is approved at once unless you exclude it."
          value={pool.policy === "manual"}
          onChange={(byHand) => setPolicy.mutate(byHand ? "manual" : "automatic")}
        />
      </Card>
      <Card flush title="Deposits" actions={filter}>
        <PagedTable
          label="Deposits"
          pages={pages}
          columns={COLUMNS}
          empty={empty}
          details={(deposit, close) => <DepositDialog path={path} deposit={deposit} onClose={close} />}
        />
      </Card>
    </div>
  );
}
