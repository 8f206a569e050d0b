import { useState, type ReactNode } from "react";
import { Button } from "./button";
import { Card } from "./card";
import { ConfirmDialog } from "./confirm-dialog";

type DangerCardProps = {
  action: string;
  question: string;
  consequence: string;
  onConfirm: () => Promise<unknown>;
};

/** An action that cannot be undone, with the dialog that asks first. */
export function DangerCard({ action, question, consequence, onConfirm }: DangerCardProps): ReactNode {
  const [asking, setAsking] = useState(false);
  return (
    <Card>
      <div className="flex flex-wrap items-center justify-between gap-x-6 gap-y-3">
        <div className="grow basis-64">
          <h2 className="font-semibold">{action}</h2>
          <p className="mt-0.5 text-[13px] text-muted">{consequence}</p>
        </div>
        <Button className="text-danger" onClick={() => setAsking(true)}>
          {action}
        </Button>
      </div>
      {asking && (
        <ConfirmDialog
          title={question}
          description={`${consequence} This cannot be undone.`}
          confirmLabel={action}
          onConfirm={onConfirm}
          onClose={() => setAsking(false)}
        />
      )}
    </Card>
  );
}
