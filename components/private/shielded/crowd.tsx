import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import type { Pool } from "./pool";

const SMALL_CROWD = 20;

function deposits(count: number): string {
  return count === 1 ? "1 deposit" : `${count.toLocaleString("en-US")} deposits`;
}

/** `crowd` counts the payment's own deposit too. It is an upper bound, since a smaller deposit could not have paid. */
export function CrowdNotice({ crowd }: { crowd: number }): ReactNode {
  if (crowd <= 1) {
    return (
      <Notice tone="warning">
        There is no crowd to hide in: the pool has no other approved deposit, so anyone can tell who paid
        whom.
      </Notice>
    );
  }
  const small = crowd < SMALL_CROWD;
  return (
    <Notice tone={small ? "warning" : "neutral"}>
      This payment hides among at most {deposits(crowd)}.{" "}
      {small ? "That is few enough to guess from." : "An unusual amount, or haste, can still give it away."}
    </Notice>
  );
}

export function CrowdCard({ pool: { crowd } }: { pool: Pool }): ReactNode {
  return (
    <Card title="The crowd">
      <p className="text-2xl font-semibold tracking-tight tabular-nums">{deposits(crowd)}</p>
      {crowd < SMALL_CROWD && (
        <Notice tone="warning">
          {crowd <= 1 ? "That hides nothing" : "That hides little"}. Expect that anyone who reads the chain
          can tell who paid whom.
        </Notice>
      )}
      <p className="text-[13px] text-muted">
        These are approved and not taken back. A payment hides only among those at least as large, and many
        may be one person’s. Use a common amount, and let time pass before it is taken out.
      </p>
    </Card>
  );
}
