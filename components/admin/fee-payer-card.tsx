import type { ReactNode } from "react";
import { NetworkName } from "@/components/api/instance";
import { Address } from "@/components/ui/address";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import type { FeePayerView } from "@/lib/features/admin/views";
import { formatAmount, parseAmount } from "@/lib/protocol/money";

/** In whole coins. A fee payer also pays to open accounts, which costs far more than a payment. */
const LOW_MARKS: Record<string, string> = { SOL: "0.1", XLM: "20" };

export function FeePayerCard({
  feePayer: { network, address, funds },
}: {
  feePayer: FeePayerView;
}): ReactNode {
  const low = funds && BigInt(funds.balance) < parseAmount(LOW_MARKS[funds.symbol] ?? "0", funds.decimals);
  const title = (
    <>
      <NetworkName network={network} />
      {!funds && <Badge tone="danger">Unreachable</Badge>}
      {funds && (
        <Badge tone={low ? "warning" : "success"}>{`${low ? "Low on" : "Has"} ${funds.symbol}`}</Badge>
      )}
    </>
  );
  return (
    <Card title={title}>
      {!funds && <Notice tone="danger">This network’s node did not answer, so nothing settles on it.</Notice>}
      {low && (
        <Notice tone="warning">
          Send {funds.symbol} to the address below, or payments will stop settling.
        </Notice>
      )}
      <Facts
        facts={{
          "Fee payer": <Address value={address} />,
          Balance: funds ? (
            <span className="tabular-nums">
              {formatAmount(BigInt(funds.balance), funds.decimals)} {funds.symbol}
            </span>
          ) : (
            "Unknown"
          ),
        }}
      />
    </Card>
  );
}
