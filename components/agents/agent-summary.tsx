import Link from "next/link";
import type { ReactNode } from "react";
import { keyName, useKeys } from "@/components/keys/use-keys";
import { RelativeTime } from "@/components/ui/relative-time";
import type { AgentKeyView } from "@/lib/features/agents/views";

/** One line: the secret's hint, the metered key that pays, and the last use. */
export function AgentSummary({
  agent: { hint, meteredKeyId, lastUsedAt },
}: {
  agent: AgentKeyView;
}): ReactNode {
  const meteredKey = useKeys().data?.find(({ id }) => id === meteredKeyId);
  return (
    <>
      {hint && (
        <>
          <code>{hint}</code> ·{" "}
        </>
      )}
      Spends from{" "}
      <Link href={`/dashboard/keys/${meteredKeyId}`} className="link">
        {meteredKey ? keyName(meteredKey) : "a metered key"}
      </Link>
      {meteredKey && meteredKey.status !== "active" && (
        <span className="text-danger">, which is {meteredKey.status} and pays for nothing</span>
      )}{" "}
      ·{" "}
      {lastUsedAt ? (
        <>
          Last used <RelativeTime at={lastUsedAt} />
        </>
      ) : (
        "Never used"
      )}
    </>
  );
}
