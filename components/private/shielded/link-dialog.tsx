import { useMutation, type UseQueryResult } from "@tanstack/react-query";
import { useState, type ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { Address } from "@/components/ui/address";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { CodeLine } from "@/components/ui/code-line";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { SkeletonRows } from "@/components/ui/skeleton";
import { useNow } from "@/components/ui/use-now";
import { takeBackLink } from "@/lib/sdk/shielded/exit";
import { fundLink } from "@/lib/sdk/shielded/fund";
import { ChooseFunder } from "./choose-funder";
import { ForgetSecret } from "./forget-secret";
import { depositMayLand, withFunder, type Funding } from "./funding";
import { inDollars, type Pool } from "./pool";
import { ProgressView } from "./progress-view";
import { linkUrl, type Saved } from "./saved-secrets";
import { Share } from "./share";
import { summariseLink } from "./summarise";
import type { Held, Holdings } from "./use-holdings";
import { useProgress } from "./use-progress";

type LinkProps = { saved: Saved; pool: Pool };
type LinkDialogProps = LinkProps & { holdings: UseQueryResult<Holdings>; onClose: () => void };

export function LinkDialog({ holdings, onClose, ...link }: LinkDialogProps): ReactNode {
  const { saved, pool } = link;
  return (
    <Dialog title={saved.memo || "A link"} description={`On ${pool.asset.network.label}`} onClose={onClose}>
      <Loaded query={holdings}>
        {({ [saved.text]: holding }) =>
          holding ? <Details {...link} holding={holding} /> : <SkeletonRows />
        }
      </Loaded>
    </Dialog>
  );
}

function Details({ saved, pool, holding }: LinkProps & { holding: Held }): ReactNode {
  const { origin } = useInstance();
  const now = useNow(10_000);
  const { state, tone, amount } = summariseLink(saved, holding, pool);
  const { status, remaining, deposited } = holding;
  return (
    <>
      <Facts
        facts={{
          State: <Badge tone={tone}>{state}</Badge>,
          Amount: amount,
          "Funded with": remaining > 0n && remaining < deposited ? inDollars(deposited, pool) : null,
          "Funded by": holding.returnsTo && <Address value={holding.returnsTo} />,
        }}
      />
      {status === "unfunded" && <Unfunded saved={saved} pool={pool} />}
      {status === "pending" && (
        <Notice tone="warning">It can be claimed once the operator approves it.</Notice>
      )}
      {status === "excluded" && (
        <Notice tone="danger">The operator has not approved it, so it cannot be claimed. Cancel it.</Notice>
      )}
      {(status === "spendable" || status === "pending") && (
        <Share label="Link" url={linkUrl(origin, saved)}>
          Whoever has this link or its code can take the money. Send it privately, to one person.
        </Share>
      )}
      {remaining > 0n && <CancelLink saved={saved} amount={amount} />}
      {status === "taken_back" && <Notice>What it held went back to the wallet that funded it.</Notice>}
      {holding.empty && !depositMayLand(saved, now) && <ForgetSecret saved={saved} />}
    </>
  );
}

function Unfunded({ saved, pool }: LinkProps): ReactNode {
  const { origin } = useInstance();
  const { position, run } = useProgress();
  const amount = BigInt(saved.amount ?? 0);
  const fund = useMutation({
    mutationFn: (funding: Funding) =>
      run(funding.steps, (options) =>
        withFunder(saved, funding, options.signal, (from) =>
          fundLink({ ...options, link: saved.text, amount, from }),
        ),
      ),
  });
  if (fund.isSuccess) return <SkeletonRows />;
  if (amount === 0n) return null;
  return (
    <>
      <Notice tone="warning">
        This link is the only key to the money, and it is saved only in this browser. Keep a copy.
      </Notice>
      <CodeLine label="Link to keep" text={linkUrl(origin, saved)} />
      {fund.isPending && <ProgressView position={position} />}
      {fund.error && <Notice tone="danger">{fund.error.message}</Notice>}
      <div hidden={fund.isPending} className="flex flex-col gap-4">
        <ChooseFunder
          pool={pool}
          amount={amount}
          label={`Fund ${inDollars(amount, pool)}`}
          onFund={fund.mutate}
        />
      </div>
    </>
  );
}

function CancelLink({ saved, amount }: { saved: Saved; amount: string }): ReactNode {
  const [asking, setAsking] = useState(false);
  const cancel = useMutation({
    mutationFn: () => takeBackLink({ url: window.location.origin, link: saved.text }),
  });
  if (!asking) {
    return (
      <Button className="self-end" onClick={() => setAsking(true)}>
        Cancel link
      </Button>
    );
  }
  return (
    <>
      <Notice tone="warning">
        The link stops working, and {amount} goes back to the wallet that funded it. Everyone can see that it
        does.
      </Notice>
      {cancel.error && <Notice tone="danger">{cancel.error.message}</Notice>}
      <div className="flex justify-end gap-2">
        <Button disabled={cancel.isPending} onClick={() => setAsking(false)}>
          Keep it
        </Button>
        <Button variant="danger" busy={cancel.isPending || cancel.isSuccess} onClick={() => cancel.mutate()}>
          Take back {amount}
        </Button>
      </div>
    </>
  );
}
