"use client";

import type { ReactNode } from "react";
import { useSession } from "@/components/api/use-session";
import { CommitteeFrame } from "./committee-frame";
import { OpenedMessage } from "./opened-message";
import { RequestDialog } from "./request-dialog";
import { RequestsCard } from "./requests-card";
import { SealMessageCard } from "./seal-message-card";

export function TimelockRequestsPage(): ReactNode {
  const { address } = useSession();
  return (
    <CommitteeFrame product="timelock" needs="blocklockSender">
      {(sender, { height }) => (
        <>
          <SealMessageCard sender={sender} height={height} />
          <RequestsCard
            product="timelock"
            sender={sender}
            filters={[
              { value: "mine", label: "Mine", requester: address },
              { value: "all", label: "Everyone’s" },
            ]}
            columns={[
              {
                header: "Message",
                fill: true,
                cell: (request) => <OpenedMessage sender={sender} request={request} />,
              },
            ]}
            empty="Seal a message above, and watch it open here."
            details={(request, close) => (
              <RequestDialog
                sender={sender}
                request={request}
                claimFrom={request.requester === address ? sender : undefined}
                onClose={close}
              >
                <OpenedMessage whole sender={sender} request={request} />
              </RequestDialog>
            )}
          />
        </>
      )}
    </CommitteeFrame>
  );
}
