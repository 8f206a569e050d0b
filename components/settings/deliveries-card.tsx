import { Send } from "lucide-react";
import type { ReactNode } from "react";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Card } from "@/components/ui/card";
import { PagedTable } from "@/components/ui/paged-table";
import { RelativeTime } from "@/components/ui/relative-time";
import { SelectField } from "@/components/ui/select-field";
import { EmptyState } from "@/components/ui/states";
import type { Column } from "@/components/ui/table";
import type { DeliveryView, WebhookView } from "@/lib/features/webhooks/views";
import { DeliveryBadge, DeliveryDialog, lastAnswer } from "./delivery-dialog";

const COLUMNS: Column<DeliveryView>[] = [
  { header: "Status", cell: (delivery) => <DeliveryBadge {...delivery} /> },
  { header: "Event", cell: ({ type }) => <code className="text-xs">{type}</code> },
  { header: "Last answer", fill: true, wideOnly: true, cell: lastAnswer },
  { header: "Attempts", align: "right", wideOnly: true, cell: ({ attempts }) => attempts },
  { header: "When", wideOnly: true, cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
];

type DeliveriesCardProps = { webhook: WebhookView; all: WebhookView[]; onChoose: (id: string) => void };

export function DeliveriesCard({ webhook, all, onChoose }: DeliveriesCardProps): ReactNode {
  const path = `/v1/webhooks/${webhook.id}/deliveries`;
  const pages = useCursorPages<DeliveryView>({ path, field: "deliveries" });
  const options = all.map(({ id, url }) => ({ value: id, label: url }));
  const chooser = (
    <SelectField
      hideLabel
      label="Deliveries to"
      className="w-72"
      options={options}
      value={webhook.id}
      onChange={onChoose}
    />
  );
  return (
    <Card flush title="Deliveries" actions={all.length > 1 && chooser}>
      <PagedTable
        label="Deliveries"
        pages={pages}
        columns={COLUMNS}
        empty={
          <EmptyState icon={Send} title="Nothing has been sent">
            Send a test to see that your server takes it.
          </EmptyState>
        }
        details={(delivery, close) => (
          <DeliveryDialog webhook={webhook} delivery={delivery} onClose={close} />
        )}
      />
    </Card>
  );
}
