import { Waypoints } from "lucide-react";
import type { ReactNode } from "react";
import { withQuery } from "@/components/api/request";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Leg } from "@/components/swaps/leg";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { ExportButton } from "@/components/ui/export-button";
import { Money } from "@/components/ui/money";
import { PagedTable } from "@/components/ui/paged-table";
import { RelativeTime } from "@/components/ui/relative-time";
import { SelectField, type Option } from "@/components/ui/select-field";
import { EmptyState } from "@/components/ui/states";
import type { Column } from "@/components/ui/table";
import { useUrlChoice } from "@/components/ui/use-url-state";
import type { BridgedPaymentView, BridgedStatus, BridgeUsageView } from "@/lib/features/bridge/views";
import { BridgedPaymentDialog } from "./bridged-payment-dialog";

const BADGES: Record<BridgedStatus, ReactNode> = {
  paying: <Badge tone="warning">Paying</Badge>,
  swapping: <Badge tone="warning">Swapping</Badge>,
  delivered: <Badge tone="success">Delivered</Badge>,
  refunding: <Badge tone="warning">Refunding</Badge>,
  refunded: <Badge>Refunded</Badge>,
  failed: <Badge tone="danger">Failed</Badge>,
};

const COLUMNS: Column<BridgedPaymentView>[] = [
  { header: "Status", cell: ({ status }) => BADGES[status] },
  { header: "The buyer pays", fill: true, cell: ({ source }) => <Leg {...source} /> },
  { header: "The seller gets", wideOnly: true, cell: ({ target }) => <Leg {...target} /> },
  { header: "Fee", align: "right", wideOnly: true, cell: ({ feeUsd }) => <Money usd={feeUsd} /> },
  {
    header: "When",
    align: "right",
    wideOnly: true,
    cell: ({ createdAt }) => <RelativeTime at={createdAt} />,
  },
];

export function BridgedPaymentsCard({ usage }: { usage: BridgeUsageView[] }): ReactNode {
  const keys: [Option, ...Option[]] = [
    { value: "", label: "All payments" },
    ...usage.flatMap(({ serviceKeyId, label }) => (serviceKeyId ? [{ value: serviceKeyId, label }] : [])),
  ];
  const [serviceKeyId, setServiceKeyId] = useUrlChoice("key", keys);
  const path = withQuery("/v1/bridge/payments", { serviceKeyId });
  const pages = useCursorPages<BridgedPaymentView>({ path, field: "payments" });
  const actions = (
    <>
      {keys.length > 1 && (
        <SelectField
          label="Service key"
          hideLabel
          className="w-40"
          value={serviceKeyId}
          onChange={setServiceKeyId}
          options={keys}
        />
      )}
      <ExportButton path={path} filename="bridged-payments.csv" />
    </>
  );
  const empty = (
    <EmptyState icon={Waypoints} title="No payments here">
      Choose another service key.
    </EmptyState>
  );
  return (
    <Card flush title="Bridged payments" actions={actions}>
      <PagedTable
        label="Bridged payments"
        pages={pages}
        columns={COLUMNS}
        empty={empty}
        details={(payment, close) => <BridgedPaymentDialog payment={payment} onClose={close} />}
      />
    </Card>
  );
}
