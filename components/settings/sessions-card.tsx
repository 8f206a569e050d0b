import { useState, type ReactNode } from "react";
import { request } from "@/components/api/request";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { ConfirmDialog } from "@/components/ui/confirm-dialog";
import { Loaded } from "@/components/ui/loaded";
import { Pager } from "@/components/ui/pager";
import { RelativeTime } from "@/components/ui/relative-time";
import type { SessionView } from "@/lib/features/account/views";
import { deviceName } from "./device-name";
import { Item } from "./item";

type Ending = { path: string; title: string; description: string; confirmLabel: string };

const OTHERS: Ending = {
  path: "/v1/sessions",
  title: "End every other session?",
  description: "Only this browser stays signed in. Service keys keep working.",
  confirmLabel: "End them",
};

function endingOf({ id, userAgent, clientIp }: SessionView): Ending {
  return {
    path: `/v1/sessions/${id}`,
    title: `End the session of ${deviceName(userAgent)}?`,
    description: `It signed in from ${clientIp}, and will need your wallet to sign in again.`,
    confirmLabel: "End session",
  };
}

export function SessionsCard(): ReactNode {
  const { query, paging } = useCursorPages<SessionView>({ path: "/v1/sessions", field: "sessions" });
  const [ending, setEnding] = useState<Ending>();
  const hasOthers = paging.page > 1 || query.data?.rows.some(({ current }) => !current);
  return (
    <Card
      flush
      title="Sessions"
      description="Where your wallet is signed in."
      actions={hasOthers && <Button onClick={() => setEnding(OTHERS)}>End the others</Button>}
    >
      <Loaded query={query} inset>
        {({ rows }) => (
          <ul aria-label="Sessions" className="divide-y">
            {rows.map((session) => (
              <Item
                key={session.id}
                title={deviceName(session.userAgent)}
                badge={session.current && <Badge tone="success">This browser</Badge>}
                actions={
                  !session.current && (
                    <Button
                      size="sm"
                      aria-label={`End ${deviceName(session.userAgent)}`}
                      onClick={() => setEnding(endingOf(session))}
                    >
                      End
                    </Button>
                  )
                }
              >
                {session.clientIp} · Signed in <RelativeTime at={session.createdAt} /> · Last used{" "}
                <RelativeTime at={session.lastUsedAt} /> · Expires <RelativeTime at={session.expiresAt} />
              </Item>
            ))}
          </ul>
        )}
      </Loaded>
      <Pager {...paging} />
      {ending && (
        <ConfirmDialog
          {...ending}
          onConfirm={() => request("DELETE", ending.path)}
          onClose={() => setEnding(undefined)}
        />
      )}
    </Card>
  );
}
