import { Mail } from "lucide-react";
import type { ReactNode } from "react";
import { networkLabel, useInstance } from "@/components/api/instance";
import { withQuery } from "@/components/api/request";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { Pager } from "@/components/ui/pager";
import { RelativeTime } from "@/components/ui/relative-time";
import { SelectField, type Option } from "@/components/ui/select-field";
import { EmptyState } from "@/components/ui/states";
import { Table, type Column } from "@/components/ui/table";
import { useUrlChoice } from "@/components/ui/use-url-state";
import type { MessageView } from "@/lib/features/messages/views";
import { MessageBadge, STATUSES, summaryOf } from "./message-words";

const FILTERS: [Option, ...Option[]] = [
  { value: "", label: "Any status" },
  ...Object.entries(STATUSES).map(([value, { label }]) => ({ value, label })),
];

export function MessagesCard({ onOpen }: { onOpen: (messageId: string) => void }): ReactNode {
  const { networks } = useInstance();
  const [status, setStatus] = useUrlChoice("status", FILTERS);
  const path = withQuery("/v1/messages", { status });
  const { query, paging } = useCursorPages<MessageView>({ path, field: "messages" });
  const columns: Column<MessageView>[] = [
    { header: "Status", cell: (message) => <MessageBadge status={message.status} /> },
    { header: "Message", fill: true, cell: (message) => summaryOf(message, networks) },
    { header: "To", wideOnly: true, cell: ({ toNetwork }) => networkLabel(networks, toNetwork) },
    {
      header: "When",
      wideOnly: true,
      align: "right",
      cell: ({ createdAt }) => <RelativeTime at={createdAt} />,
    },
  ];
  return (
    <Card
      flush
      title="Messages"
      description="Everyone’s, newest first."
      actions={<SelectField label="Status" hideLabel value={status} onChange={setStatus} options={FILTERS} />}
    >
      <Loaded query={query} inset>
        {({ rows }) =>
          rows.length === 0 ? (
            <EmptyState icon={Mail} title={status ? "No message has this status" : "No messages yet"}>
              {status ? "Choose another status to see the rest." : "Send one, and follow it here."}
            </EmptyState>
          ) : (
            <Table
              label="Messages"
              columns={columns}
              rows={rows}
              rowKey={({ messageId }) => messageId}
              onOpen={({ messageId }) => onOpen(messageId)}
            />
          )
        }
      </Loaded>
      <Pager {...paging} />
    </Card>
  );
}
