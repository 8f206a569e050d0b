import { useState, type ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { RelativeTime } from "@/components/ui/relative-time";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import { ExportDialog } from "./export-dialog";
import { RotateDialog } from "./rotate-dialog";

export function SecretsCard({ meteredKey }: { meteredKey: MeteredKeyView }): ReactNode {
  const [dialog, setDialog] = useState<"rotate" | "export" | null>(null);
  const { status, exportedAt } = meteredKey;
  const close = (): void => setDialog(null);
  return (
    <Card flush>
      <div className="divide-y">
        {status !== "revoked" && (
          <Action name="Rotate secret" onClick={() => setDialog("rotate")}>
            Replaces a secret that is lost or has leaked. The wallet and its funds stay.
          </Action>
        )}
        <Action name="Export private key" onClick={() => setDialog("export")}>
          {exportedAt ? (
            <span className="text-warning">
              Exported <RelativeTime at={exportedAt} />. Limits do not bind whoever has it.
            </span>
          ) : (
            "Takes the wallet into MetaMask or another app. It has never been exported."
          )}
        </Action>
      </div>
      {dialog === "rotate" && <RotateDialog meteredKey={meteredKey} onClose={close} />}
      {dialog === "export" && <ExportDialog meteredKey={meteredKey} onClose={close} />}
    </Card>
  );
}

function Action({
  name,
  onClick,
  children,
}: {
  name: string;
  onClick: () => void;
  children: ReactNode;
}): ReactNode {
  return (
    <div className="flex flex-wrap items-center justify-between gap-x-6 gap-y-3 p-4 sm:px-5">
      <div className="grow basis-64">
        <h2 className="font-semibold">{name}</h2>
        <p className="mt-0.5 text-[13px] text-muted">{children}</p>
      </div>
      <Button onClick={onClick}>{name}</Button>
    </div>
  );
}
