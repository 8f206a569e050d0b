import type { ReactNode } from "react";
import { isAddressEqual, size, type Address } from "viem";
import { Badge } from "@/components/ui/badge";
import type { Tone } from "@/components/ui/tone";
import { counted } from "@/components/ui/typed-count";
import type { NetworkView } from "@/lib/features/instance/views";
import type { MessageStatus, MessageView } from "@/lib/features/messages/views";
import { decodeNote } from "@/lib/protocol/messages/note";

export const STATUSES: Record<MessageStatus, { label: string; tone: Tone }> = {
  sent: { label: "On its way", tone: "warning" },
  delivered: { label: "Delivered", tone: "success" },
  failed: { label: "Failed", tone: "danger" },
};

export function MessageBadge({ status }: { status: MessageStatus }): ReactNode {
  return <Badge tone={STATUSES[status].tone}>{STATUSES[status].label}</Badge>;
}

/** `null` unless the source's note board sent it. */
export function noteOf(
  message: MessageView,
  networks: NetworkView[],
): { author: Address; text: string } | null {
  const board = networks.find(({ id }) => id === message.fromNetwork)?.contracts.noteBoard;
  return board && isAddressEqual(board, message.sender) ? decodeNote(message.data) : null;
}

export function summaryOf(message: MessageView, networks: NetworkView[]): string {
  return noteOf(message, networks)?.text ?? `${counted(size(message.data), "byte")} of data`;
}
