import { CircleCheck, Hourglass, Link2Off, ShieldX, type LucideIcon } from "lucide-react";
import { useRef, useState, type ReactNode } from "react";
import { Address } from "@/components/ui/address";
import { TestMoneyBadge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Facts } from "@/components/ui/facts";
import { Form } from "@/components/ui/form";
import { MoneyField } from "@/components/ui/money-field";
import { Notice } from "@/components/ui/notice";
import { EmptyState } from "@/components/ui/states";
import { TransactionHash } from "@/components/ui/transaction-hash";
import { recipientError } from "@/components/ui/typed-address";
import { useForm, type FormState } from "@/components/ui/use-form";
import { parseAmount } from "@/lib/protocol/money";
import { claimLink } from "@/lib/sdk/shielded/claim";
import type { Claim, Holding, NoteStatus } from "@/lib/sdk/shielded/types";
import { CrowdNotice } from "./crowd";
import { inDollars, paymentError, type Pool } from "./pool";
import { ProgressView } from "./progress-view";
import { RecipientField } from "./recipient-field";
import { SPENDING, useProgress } from "./use-progress";

const REFUSALS: Record<
  Exclude<NoteStatus, "spendable">,
  { icon: LucideIcon; title: string; text: string }
> = {
  unfunded: {
    icon: Hourglass,
    title: "This link holds no money",
    text: "Its sender has not funded it. If a deposit is on its way, it will show here.",
  },
  pending: {
    icon: Hourglass,
    title: "This link is waiting for approval",
    text: "The operator has not approved its deposit yet. Keep the link, and this page will change when it does.",
  },
  excluded: {
    icon: ShieldX,
    title: "This link is not approved",
    text: "The operator has excluded its deposit, so it cannot be claimed. Its sender can take the money back.",
  },
  spent: {
    icon: CircleCheck,
    title: "This link has already been claimed",
    text: "It holds nothing now. If that was not you, someone else had the link: tell its sender.",
  },
  taken_back: {
    icon: Link2Off,
    title: "This link was cancelled",
    text: "Its money went back to its sender. Ask them for another.",
  },
};

const EMPTY = { to: "", amount: "" };

type Claimed = Claim & { to: string };

function partError(text: string, pool: Pool, held: bigint): string | undefined {
  if (text.trim() === "") return undefined;
  const error = paymentError(text, pool);
  if (error) return error;
  const left = held - parseAmount(text, pool.token.decimals);
  if (left < 0n) return `The link holds ${inDollars(held, pool)}`;
  if (left > 0n && left < BigInt(pool.minimum))
    return `Claim all of it, or leave at least ${inDollars(pool.minimum, pool)}`;
  return undefined;
}

export function ClaimCard({
  link,
  pool,
  holding,
}: {
  link: string;
  pool: Pool;
  holding: Holding;
}): ReactNode {
  const { status, remaining } = holding;
  const { network } = pool.asset;
  const { position, run } = useProgress();
  const [claimed, setClaimed] = useState<Claimed>();
  // A try that seemed to fail may have landed. Its repeat expects what the link held then, so it cannot claim twice.
  const tried = useRef<{ values: typeof EMPTY; held: bigint }>(null);
  const form: FormState<typeof EMPTY> = useForm({
    initial: EMPTY,
    check: ({ to, amount }) => ({ to: recipientError(to), amount: partError(amount, pool, remaining) }),
    send: (values) =>
      run(["reading", ...SPENDING], async (options) => {
        const { to, amount } = values;
        if (tried.current?.values !== values) tried.current = { values, held: remaining };
        const { held } = tried.current;
        const units = amount.trim() ? parseAmount(amount, pool.token.decimals) : held;
        const claim = await claimLink({
          ...options,
          link,
          to: to.trim(),
          amount: units,
          ifRemaining: held,
        });
        return { ...claim, to: to.trim() };
      }),
    onSuccess(result) {
      form.change(EMPTY);
      setClaimed(result);
    },
  });

  if (claimed) return <Receipt claimed={claimed} pool={pool} onAgain={() => setClaimed(undefined)} />;
  // The feed can show the claim before the gateway has answered.
  if (form.busy) {
    return (
      <Card
        title="Claiming"
        description="Keep this page open. The link’s secret does not leave this browser."
      >
        <ProgressView position={position} />
      </Card>
    );
  }
  if (status !== "spendable") {
    const { icon, title, text } = REFUSALS[status];
    return (
      <Card flush>
        <EmptyState icon={icon} title={title}>
          {text}
        </EmptyState>
      </Card>
    );
  }
  return (
    <Card>
      <div className="flex flex-col items-center gap-1 py-2">
        <h2 className="text-4xl font-semibold tracking-tight tabular-nums">{inDollars(remaining, pool)}</h2>
        <p className="flex items-center gap-2 text-[13px] text-muted">
          {pool.token.symbol} on {network.label}
          {network.local && <TestMoneyBadge />}
        </p>
      </div>
      <Form form={form} submitLabel="Claim">
        <RecipientField {...form.field("to")} />
        <MoneyField
          label="Amount"
          placeholder="All of it"
          hint="If you claim a part, this link keeps the rest. Its sender can take back whatever is unclaimed."
          {...form.field("amount")}
        />
        <CrowdNotice crowd={holding.crowd} />
      </Form>
    </Card>
  );
}

function Receipt({
  claimed,
  pool,
  onAgain,
}: {
  claimed: Claimed;
  pool: Pool;
  onAgain: () => void;
}): ReactNode {
  const again = (
    <Button size="sm" onClick={onAgain}>
      Claim more
    </Button>
  );
  return (
    <Card>
      <Notice tone="success">You claimed {inDollars(claimed.amount, pool)}.</Notice>
      <Facts
        facts={{
          "Sent to": <Address value={claimed.to} />,
          Network: pool.asset.network.label,
          Transaction: <TransactionHash value={claimed.transaction} />,
        }}
      />
      {claimed.remaining > 0n && (
        <Notice actions={again}>
          This link still holds {inDollars(claimed.remaining, pool)}, so keep it.
        </Notice>
      )}
    </Card>
  );
}
