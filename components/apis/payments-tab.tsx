import { ReceiptText } from "lucide-react";
import type { ReactNode } from "react";
import { withQuery } from "@/components/api/request";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Address } from "@/components/ui/address";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { ExportButton } from "@/components/ui/export-button";
import { PagedTable } from "@/components/ui/paged-table";
import { RelativeTime } from "@/components/ui/relative-time";
import { SelectField, type Option } from "@/components/ui/select-field";
import { EmptyState } from "@/components/ui/states";
import type { Column } from "@/components/ui/table";
import { useUrlChoice } from "@/components/ui/use-url-state";
import type { PaymentView } from "@/lib/features/facilitator/views";
import type { ApiView } from "@/lib/features/paywall/views";
import { PaymentAmount } from "./payment-amount";
import { PaymentDialog } from "./payment-dialog";
import { PAYMENT_STATUSES, PaymentStatusBadge } from "./payment-status";
import { apiPath } from "./use-apis";

const FILTERS: [Option, ...Option[]] = [
  { value: "", label: "Any status" },
  ...Object.entries(PAYMENT_STATUSES).map(([value, { label }]) => ({ value, label })),
];

const COLUMNS: Column<PaymentView>[] = [
  { header: "Amount", cell: (payment) => <PaymentAmount payment={payment} /> },
  { header: "Status", cell: ({ status }) => <PaymentStatusBadge status={status} /> },
  { header: "Route", fill: true, cell: ({ resource }) => <code className="text-xs">{resource}</code> },
  { header: "Buyer", wideOnly: true, cell: ({ payer }) => <Address value={payer} /> },
  {
    header: "Transaction",
    wideOnly: true,
    cell: ({ transaction }) => transaction && <Address value={transaction} what="transaction hash" />,
  },
  { header: "When", wideOnly: true, cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
];

export function PaymentsTab({ api }: { api: ApiView }): ReactNode {
  const [status, setStatus] = useUrlChoice("status", FILTERS);
  const path = withQuery(`${apiPath(api.apiId)}/payments`, { status });
  const pages = useCursorPages<PaymentView>({ path, field: "payments" });
  const actions = (
    <>
      <SelectField hideLabel label="Filter by status" options={FILTERS} value={status} onChange={setStatus} />
      <ExportButton path={path} filename={`payments-${api.apiId}.csv`} />
    </>
  );
  const empty = status ? (
    <EmptyState icon={ReceiptText} title="No payment has this status">
      Choose another status to see more.
    </EmptyState>
  ) : (
    <EmptyState
      icon={ReceiptText}
      title="No payments yet"
      action={<ButtonLink href="?tab=try">Try it with your wallet</ButtonLink>}
    >
      Share the paywall URL with a buyer, or make the first call yourself.
    </EmptyState>
  );
  return (
    <Card flush title="Payments" actions={actions}>
      <PagedTable
        label="Payments"
        pages={pages}
        columns={COLUMNS}
        empty={empty}
        details={(payment, close) => <PaymentDialog payment={payment} onClose={close} />}
      />
    </Card>
  );
}
