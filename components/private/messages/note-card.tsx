import type { ReactNode } from "react";
import { stringToBytes } from "viem";
import { readContract } from "viem/actions";
import { useConfig } from "wagmi";
import { useSession } from "@/components/api/use-session";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Form } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { SelectField, type Option } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import { useUrlState } from "@/components/ui/use-url-state";
import type { Contract } from "@/components/wallet/contract-call";
import { useReview } from "@/components/wallet/contract-calls";
import { useChainQuery } from "@/components/wallet/use-chain-query";
import { noteBoardAbi } from "@/lib/protocol/messages/abi";
import { MAX_NOTE_BYTES } from "@/lib/protocol/messages/note";
import type { TrackedDraft } from "../tracked-call";
import { noteCall, refuseCall } from "./message-calls";

function noteError(text: string): string | undefined {
  const { length } = stringToBytes(text);
  if (length === 0) return "Write a note";
  return length > MAX_NOTE_BYTES ? `This is ${length} bytes, and ${MAX_NOTE_BYTES} fit` : undefined;
}

function optionOf({ network }: Contract): Option {
  return { value: network.name, label: network.label };
}

type NoteCardProps = { boards: [Contract, Contract, ...Contract[]]; onReview: (draft: TrackedDraft) => void };

export function NoteCard({ boards, onReview }: NoteCardProps): ReactNode {
  const config = useConfig();
  // The route is in the URL, so that the board that refused a note is still the chosen one after a reload.
  const [fromName, setFrom] = useUrlState("from");
  const [toName, setTo] = useUrlState("to");
  const from = boards.find(({ network }) => network.name === fromName) ?? boards[0];
  const others = boards.filter((board) => board !== from);
  const to = others.find(({ network }) => network.name === toName) ?? others[0] ?? boards[1];
  const form = useForm({
    initial: { text: "" },
    check: ({ text }) => ({ text: noteError(text) }),
    send: ({ text }) => noteCall(config.getClient({ chainId: from.network.chainId }), from, to, text),
    onSuccess: onReview,
  });
  return (
    <Card
      title="Send a note to another network"
      description="Only registered contracts send messages. NoteBoard, an example, sends yours to its twin."
    >
      <Form form={form} submitLabel="Review note">
        <div className="grid grid-cols-1 gap-4 sm:grid-cols-2">
          <SelectField
            label="From"
            options={boards.map(optionOf)}
            value={from.network.name}
            onChange={setFrom}
          />
          <SelectField label="To" options={others.map(optionOf)} value={to.network.name} onChange={setTo} />
        </div>
        <TextField label="Note" rows={2} hint={`Up to ${MAX_NOTE_BYTES} bytes.`} {...form.field("text")} />
        <Refusal board={to} />
      </Form>
    </Card>
  );
}

function Refusal({ board }: { board: Contract }): ReactNode {
  const { address } = useSession();
  const review = useReview();
  const { data: refusing } = useChainQuery(board, ["refusing", address], (client) =>
    readContract(client, {
      address: board.address,
      abi: noteBoardAbi,
      functionName: "isRefusing",
      args: [address],
    }),
  );
  if (refusing === undefined) return null;
  const change = (
    <Button size="sm" onClick={() => review(refuseCall(board, !refusing))}>
      {refusing ? "Accept my notes" : "Refuse my notes"}
    </Button>
  );
  return (
    <Notice tone={refusing ? "warning" : "neutral"} actions={change}>
      {refusing
        ? `The board on ${board.network.label} refuses your notes, so they fail until you undo that and retry.`
        : `To try out a failure and its retry, have the board on ${board.network.label} refuse your notes.`}
    </Notice>
  );
}
