"use client";

import { Mail } from "lucide-react";
import type { ReactNode } from "react";
import { parseEventLogs } from "viem";
import { useConfig } from "wagmi";
import { useInstance } from "@/components/api/instance";
import { Notice } from "@/components/ui/notice";
import { PointsCard } from "@/components/ui/points-card";
import { useUrlState } from "@/components/ui/use-url-state";
import { ContractCalls } from "@/components/wallet/contract-calls";
import { noteBoardAbi as abi } from "@/lib/protocol/messages/abi";
import { Columns } from "../columns";
import { Lacking } from "../feature-frame";
import { readLogs } from "../read-logs";
import { useTrackedCall } from "../tracked-call";
import { boardsOf } from "./message-calls";
import { MessageDialog } from "./message-dialog";
import { MessagesCard } from "./messages-card";
import { NoteCard } from "./note-card";

export function MessagesPage(): ReactNode {
  const connected = useInstance().networks.filter(({ contracts }) => contracts.messageProxy);
  if (connected.length < 2) {
    return (
      <Lacking
        icon={Mail}
        title="This instance carries no messages"
        remedy="They need a committee, and a MessageProxy on two networks. Whoever runs the instance can set them up."
      />
    );
  }
  return (
    <ContractCalls>
      <Messages />
    </ContractCalls>
  );
}

function Messages(): ReactNode {
  const config = useConfig();
  const [first, second, ...others] = boardsOf(useInstance().networks);
  const [messageId, follow] = useUrlState("message");
  const { review, dialog, handedOver } = useTrackedCall("note", {
    async onMined(transaction, { contract }) {
      const logs = await readLogs(config, contract, transaction);
      const [sent] = parseEventLogs({ abi, eventName: "NoteSent", logs });
      if (!sent) throw new Error("The transaction sent no note.");
      follow(sent.args.id);
    },
  });
  return (
    <Columns aside={<MessagesTrust />}>
      {first && second ? (
        <NoteCard key={handedOver} boards={[first, second, ...others]} onReview={review} />
      ) : (
        <Notice>
          Only registered contracts send messages, and this instance has no example board to send yours. You
          can follow and retry any message below.
        </Notice>
      )}
      <MessagesCard onOpen={follow} />
      {dialog}
      {!dialog && messageId && (
        <MessageDialog key={messageId} messageId={messageId} onClose={() => follow("")} />
      )}
    </Columns>
  );
}

function MessagesTrust(): ReactNode {
  const { local } = useInstance();
  const points = {
    Everyone: "A message is not secret. Its sender, receiver and data are public on both networks.",
    "The committee": `Each member checks on its own node that a message was sent, then signs it. Enough members together could forge one. Without enough, messages wait.${local ? " Here one operator runs every member." : ""}`,
    "This server":
      "It carries signed messages over and gets their fees. It can delay them, and cannot change, reorder or repeat one.",
  };
  return <PointsCard title="What a message trusts" points={points} />;
}
