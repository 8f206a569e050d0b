import { KeySquare, Plus } from "lucide-react";
import { useState, type ReactNode } from "react";
import { request } from "@/components/api/request";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { ConfirmDialog } from "@/components/ui/confirm-dialog";
import { Loaded } from "@/components/ui/loaded";
import { Pager } from "@/components/ui/pager";
import { RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import type { ServiceKeyView } from "@/lib/features/account/views";
import { Item } from "./item";
import { ServiceKeyDialog } from "./service-key-dialog";

export function ServiceKeysTab(): ReactNode {
  const { query, paging } = useCursorPages<ServiceKeyView>({ path: "/v1/service-keys", field: "keys" });
  const [creating, setCreating] = useState(false);
  const [revoking, setRevoking] = useState<ServiceKeyView>();
  const empty = (
    <EmptyState icon={KeySquare} title="No service keys">
      Create one to manage this account from a script, or to use the facilitator from your own server.
    </EmptyState>
  );
  return (
    <Card
      flush
      title="Service keys"
      description="They let a server manage your APIs, keys, agents and webhooks."
      actions={
        <Button variant="primary" icon={Plus} onClick={() => setCreating(true)}>
          Create a service key
        </Button>
      }
    >
      <Loaded query={query} inset>
        {({ rows }) =>
          rows.length === 0 ? (
            empty
          ) : (
            <ul aria-label="Service keys" className="divide-y">
              {rows.map((key) => (
                <Item
                  key={key.id}
                  title={nameOf(key)}
                  actions={
                    <Button size="sm" aria-label={`Revoke ${nameOf(key)}`} onClick={() => setRevoking(key)}>
                      Revoke
                    </Button>
                  }
                >
                  <code>{key.hint}</code> · Created <RelativeTime at={key.createdAt} /> ·{" "}
                  {key.lastUsedAt ? (
                    <>
                      Last used <RelativeTime at={key.lastUsedAt} />
                    </>
                  ) : (
                    "Never used"
                  )}
                </Item>
              ))}
            </ul>
          )
        }
      </Loaded>
      <Pager {...paging} />
      {creating && <ServiceKeyDialog onClose={() => setCreating(false)} />}
      {revoking && (
        <ConfirmDialog
          title={`Revoke “${nameOf(revoking)}”?`}
          description="Its next request is refused. This cannot be undone."
          confirmLabel="Revoke service key"
          onConfirm={() => request("DELETE", `/v1/service-keys/${revoking.id}`)}
          onClose={() => setRevoking(undefined)}
        />
      )}
    </Card>
  );
}

function nameOf({ label, hint }: ServiceKeyView): string {
  return label || hint;
}
