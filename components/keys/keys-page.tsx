"use client";

import { KeyRound, Plus } from "lucide-react";
import Link from "next/link";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useResource } from "@/components/api/use-resource";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { Money } from "@/components/ui/money";
import { PageHeader } from "@/components/ui/page-header";
import { Pager, useLocalPages } from "@/components/ui/pager";
import { RelativeTime } from "@/components/ui/relative-time";
import { SelectField } from "@/components/ui/select-field";
import { Skeleton } from "@/components/ui/skeleton";
import { EmptyState } from "@/components/ui/states";
import { Table, type Column } from "@/components/ui/table";
import { useUrlChoice, useUrlState } from "@/components/ui/use-url-state";
import type { BalanceView, MeteredKeyView } from "@/lib/features/metered/views";
import { CreateKeyDialog } from "./create-key-dialog";
import { KeyStatusBadge } from "./key-status";
import { LowBalanceBadge } from "./low-balance";
import { keyName, keyPath, useKeys } from "./use-keys";

const FILTERS = [
  { value: "", label: "Any status" },
  { value: "active", label: "Active" },
  { value: "paused", label: "Paused" },
  { value: "expired", label: "Expired" },
  { value: "revoked", label: "Revoked" },
] as const;

const COLUMNS: Column<MeteredKeyView>[] = [
  {
    header: "Key",
    fill: true,
    cell: (key) => (
      <Link href={`/dashboard/keys/${key.id}`} className="block -outline-offset-2">
        <span className="block truncate text-sm font-medium">{keyName(key)}</span>
        <span className="block truncate font-mono text-xs text-muted">{key.hint}</span>
      </Link>
    ),
  },
  { header: "Status", cell: ({ status }) => <KeyStatusBadge status={status} /> },
  { header: "Balance", align: "right", cell: (key) => <Balance meteredKey={key} /> },
  { header: "Spent", wideOnly: true, align: "right", cell: ({ spentUsd }) => <Money usd={spentUsd} /> },
  {
    header: "Last used",
    wideOnly: true,
    cell: ({ lastUsedAt }) => (lastUsedAt ? <RelativeTime at={lastUsedAt} /> : "Never"),
  },
];

export function KeysPage(): ReactNode {
  const keys = useKeys();
  const [dialog, setDialog] = useUrlState("dialog");
  const createKey = (
    <Button variant="primary" icon={Plus} onClick={() => setDialog("new")}>
      Create a key
    </Button>
  );
  const empty = (
    <EmptyState icon={KeyRound} title="No keys yet" action={createKey}>
      A key has a wallet of its own. Fund it, and one header pays for any x402 API.
    </EmptyState>
  );
  return (
    <>
      <PageHeader
        title="Keys"
        description="Each key pays for API calls from its own wallet."
        actions={keys.data?.length !== 0 && createKey}
      />
      <Card flush>
        <Loaded query={keys} inset>
          {(all) => (all.length === 0 ? empty : <KeyTable keys={all} />)}
        </Loaded>
      </Card>
      {dialog === "new" && <CreateKeyDialog onClose={() => setDialog("")} />}
    </>
  );
}

function KeyTable({ keys }: { keys: MeteredKeyView[] }): ReactNode {
  const router = useRouter();
  const [status, setStatus] = useUrlChoice("status", FILTERS);
  const { rows, paging } = useLocalPages(keys.filter((key) => status === "" || key.status === status));
  return (
    <>
      <div className="border-b p-3 sm:px-5">
        <SelectField
          hideLabel
          label="Filter by status"
          options={FILTERS}
          value={status}
          onChange={setStatus}
          className="w-40"
        />
      </div>
      {rows.length === 0 ? (
        <EmptyState icon={KeyRound} title={`No key is ${status}`}>
          Choose another status to see more.
        </EmptyState>
      ) : (
        <Table
          label="Keys"
          columns={COLUMNS}
          rows={rows}
          rowKey={({ id }) => id}
          onOpen={({ id }) => router.push(`/dashboard/keys/${id}`)}
        />
      )}
      <Pager {...paging} />
    </>
  );
}

function Balance({ meteredKey }: { meteredKey: MeteredKeyView }): ReactNode {
  const { data, isError } = useResource<BalanceView>(`${keyPath(meteredKey.id)}/balance`);
  if (!data) return isError ? "Unknown" : <Skeleton className="h-4 w-10" />;
  return (
    <span className="inline-flex items-center gap-x-2 max-sm:flex-col-reverse max-sm:items-end">
      <LowBalanceBadge meteredKey={meteredKey} balance={data} />
      <Money usd={data.totalBalance} />
    </span>
  );
}
