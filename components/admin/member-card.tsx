import type { ReactNode } from "react";
import { networkLabel, useInstance } from "@/components/api/instance";
import { Address } from "@/components/ui/address";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Facts } from "@/components/ui/facts";
import { RelativeTime } from "@/components/ui/relative-time";
import type { MemberView } from "@/lib/features/admin/views";

/** By its own account: it holds a share of every key, and its nodes answer. */
export function canSign({ reachable, keys, heights }: MemberView, purposes: string[]): boolean {
  return (
    reachable && purposes.every((purpose) => keys.includes(purpose)) && !Object.values(heights).includes(null)
  );
}

type MemberCardProps = { number: number; member: MemberView; purposes: string[] };

export function MemberCard({ number, member, purposes }: MemberCardProps): ReactNode {
  const { networks } = useInstance();
  const { identity, url, reachable, keys, wrongShares, lastWrongShareAt } = member;
  const ready = canSign(member, purposes);
  const title = (
    <>
      Member {number}
      {reachable ? (
        <Badge tone={ready ? "success" : "warning"}>{ready ? "Ready" : "Not ready"}</Badge>
      ) : (
        <Badge tone="danger">Unreachable</Badge>
      )}
      {wrongShares > 0 && <Badge tone="danger">Lied</Badge>}
    </>
  );
  const heights = Object.entries(member.heights).map(([chainId, height]): [string, string] => [
    networkLabel(networks, `eip155:${chainId}`),
    height === null ? "Its node is not answering" : `Block ${height}`,
  ]);
  const ceremonies = Object.entries(member.ceremonies).map(([purpose, state]) => (
    <p key={purpose}>
      {purpose}: {state}
    </p>
  ));
  return (
    <Card title={title}>
      <Facts
        facts={{
          Identity: <Address value={identity} what={`member ${number}’s identity`} />,
          URL: url,
          "Shares of": reachable ? keys.join(", ") || "No key yet" : null,
          ...Object.fromEntries(heights),
          Ceremony: reachable ? (ceremonies.length > 0 ? ceremonies : "None under way") : null,
          "Wrong shares": wrongShares,
          "Last wrong share": lastWrongShareAt && <RelativeTime at={lastWrongShareAt} />,
        }}
      />
    </Card>
  );
}
