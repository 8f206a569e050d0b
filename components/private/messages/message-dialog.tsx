import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { NetworkName, useInstance } from "@/components/api/instance";
import { resourceQuery } from "@/components/api/use-resource";
import { Address } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { CodeBlock } from "@/components/ui/code-line";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { RelativeTime } from "@/components/ui/relative-time";
import { Timeline, type Step } from "@/components/ui/timeline";
import { coins } from "@/components/wallet/coins";
import { useReview } from "@/components/wallet/contract-calls";
import type { MessageStatus, MessageView } from "@/lib/features/messages/views";
import { retryCall } from "./message-calls";
import { MessageBadge, noteOf } from "./message-words";

const FOLLOW_MS = 1_000;
const PAST: Record<MessageStatus, string> = {
  sent: "Sent",
  failed: "Its receiver did not take it",
  delivered: "Delivered",
};
const AHEAD: Step = {
  title: "The committee signs it, and it is delivered",
  state: "active",
  detail: "Messages between two networks arrive in the order that they were sent.",
};

export function MessageDialog({ messageId, onClose }: { messageId: string; onClose: () => void }): ReactNode {
  const query = useQuery({
    ...resourceQuery<MessageView>(`/v1/messages/${encodeURIComponent(messageId)}`),
    refetchInterval: ({ state: { data } }) => (data?.status === "delivered" ? false : FOLLOW_MS),
  });
  const missing = (
    <Notice>
      Meterlock has not seen this message on chain yet. It shows here once its block is confirmed.
    </Notice>
  );
  const hasArrived = query.data !== undefined && query.data.status !== "sent";
  const description = hasArrived
    ? "All of this is public on both networks."
    : "It carries on if you close this or leave.";
  return (
    <Dialog title="Message" description={description} onClose={onClose}>
      <Loaded query={query} missing={missing}>
        {(message) => <Message message={message} />}
      </Loaded>
    </Dialog>
  );
}

function stepsOf({ status, steps }: MessageView): Step[] {
  const past = steps.map(({ kind, network, at, transaction }): Step => ({
    title: PAST[kind],
    state: kind === "failed" ? "failed" : "done",
    detail: (
      <>
        <NetworkName network={network} />, <RelativeTime at={at} />,{" "}
        <Address value={transaction} what="transaction hash" />
      </>
    ),
  }));
  return status === "sent" ? [...past, AHEAD] : past;
}

function Message({ message }: { message: MessageView }): ReactNode {
  const { networks } = useInstance();
  const review = useReview();
  const { status, fromNetwork, toNetwork, failure, retry } = message;
  const [source, destination] = [fromNetwork, toNetwork].map((id) =>
    networks.find((known) => known.id === id),
  );
  const note = noteOf(message, networks);
  const retryButton = retry && destination && (
    <Button size="sm" onClick={() => review(retryCall(destination, retry))}>
      Retry
    </Button>
  );
  return (
    <>
      <Facts
        facts={{
          Status: <MessageBadge status={status} />,
          From: (
            <>
              <NetworkName network={fromNetwork} /> <Address value={message.sender} what="sender" />
            </>
          ),
          To: (
            <>
              <NetworkName network={toNetwork} /> <Address value={message.receiver} what="receiver" />
            </>
          ),
          Author: note && <Address value={note.author} what="author" />,
          "Delivery fee": source ? coins(BigInt(message.fee), source) : null,
          "Number on this route": message.counter,
          Id: <Address value={message.messageId} what="message id" />,
        }}
      />
      <CodeBlock label={note ? "The note" : "The data"} text={note?.text ?? message.data} />
      <div aria-live="polite">
        <Timeline label="Steps of the message" steps={stepsOf(message)} />
      </div>
      {status === "failed" && (
        <Notice tone="danger" actions={retryButton}>
          <p className="font-medium">{failure?.reason}</p>
          <p>It holds up no other message, and anyone can retry it.</p>
        </Notice>
      )}
    </>
  );
}
