import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { Loaded } from "@/components/ui/loaded";
import { Pager, useLocalPages } from "@/components/ui/pager";
import { RelativeTime } from "@/components/ui/relative-time";
import { Skeleton } from "@/components/ui/skeleton";
import { Table, type Column } from "@/components/ui/table";
import type { Holding } from "@/lib/sdk/shielded/types";
import type { Saved } from "./saved-secrets";
import type { Summary } from "./summarise";
import type { Holdings } from "./use-holdings";

type SecretsTableProps = {
  label: string;
  secrets: Saved[];
  holdings: UseQueryResult<Holdings>;
  summarise: (saved: Saved, holding: Holding) => Summary;
  onOpen: (saved: Saved) => void;
};

export function SecretsTable({ label, secrets, holdings, summarise, onOpen }: SecretsTableProps): ReactNode {
  const { rows, paging } = useLocalPages(secrets);

  function once(draw: (summary: Summary) => ReactNode): Column<Saved>["cell"] {
    return (saved) => {
      const holding = holdings.data?.[saved.text];
      return holding ? draw(summarise(saved, holding)) : <Skeleton className="h-4 w-14" />;
    };
  }

  const columns: Column<Saved>[] = [
    { header: "State", cell: once(({ state, tone }) => <Badge tone={tone}>{state}</Badge>) },
    { header: "Note", fill: true, cell: ({ memo }) => memo || <span className="text-muted">None</span> },
    { header: "Amount", align: "right", cell: once(({ amount }) => amount) },
    { header: "Saved", wideOnly: true, cell: ({ savedAt }) => <RelativeTime at={savedAt} /> },
  ];
  return (
    <>
      <Loaded query={holdings} inset>
        {() => (
          <Table label={label} columns={columns} rows={rows} rowKey={({ text }) => text} onOpen={onOpen} />
        )}
      </Loaded>
      <Pager {...paging} />
    </>
  );
}
