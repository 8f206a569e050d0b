import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { Badge } from "@/components/ui/badge";
import { CodeLine } from "@/components/ui/code-line";
import { CopyButton } from "@/components/ui/copy-button";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { RelativeTime } from "@/components/ui/relative-time";
import { SkeletonRows } from "@/components/ui/skeleton";
import { useNow } from "@/components/ui/use-now";
import { parseQuote } from "@/lib/protocol/shielded/strings";
import { expiryOf } from "@/lib/sdk/shielded/request";
import { ForgetSecret } from "./forget-secret";
import type { Pool } from "./pool";
import { Redeem } from "./redeem";
import { MAY_STILL_LAND_MS, type Saved } from "./saved-secrets";
import { Share } from "./share";
import { hasExpired, summariseRequest } from "./summarise";
import type { Held, Holdings } from "./use-holdings";

type RequestProps = { saved: Saved; pool: Pool };
type RequestDialogProps = RequestProps & { holdings: UseQueryResult<Holdings>; onClose: () => void };

export function RequestDialog({ holdings, onClose, ...request }: RequestDialogProps): ReactNode {
  const { saved, pool } = request;
  return (
    <Dialog
      title={saved.memo || "A request"}
      description={`On ${pool.asset.network.label}`}
      onClose={onClose}
    >
      <Loaded query={holdings}>
        {({ [saved.text]: holding }) =>
          holding ? <Details {...request} holding={holding} /> : <SkeletonRows />
        }
      </Loaded>
    </Dialog>
  );
}

function Details({ saved, pool, holding }: RequestProps & { holding: Held }): ReactNode {
  const now = useNow(5_000);
  const { state, tone, amount } = summariseRequest(saved, holding, pool, now);
  const unpaid = holding.status === "unfunded";
  // Until its quote has expired, a payment could still arrive.
  const closed = saved.quote && hasExpired(saved.quote, now - MAY_STILL_LAND_MS);
  const expiry = unpaid && saved.quote && expiryOf(parseQuote(saved.quote)).toISOString();
  return (
    <>
      <Facts
        facts={{
          State: <Badge tone={tone}>{state}</Badge>,
          Amount: amount,
          Expiry: expiry ? <RelativeTime at={expiry} /> : null,
        }}
      />
      {unpaid ? <Unpaid saved={saved} now={now} /> : <Redeem saved={saved} pool={pool} holding={holding} />}
      {closed && holding.empty && (unpaid || saved.forwarded) && <ForgetSecret saved={saved} />}
    </>
  );
}

function Unpaid({ saved, now }: { saved: Saved; now: number }): ReactNode {
  const { origin } = useInstance();
  const { quote } = saved;
  if (!quote) return <Notice>Nothing has been paid to this secret, and its quote is not saved here.</Notice>;
  if (hasExpired(quote, now)) return <Notice>It can no longer be paid. Issue another.</Notice>;
  return (
    <>
      <Share label="Link to pay" url={`${origin}/dashboard/private/requests#${quote}`}>
        Give the buyer this link, or an agent the quote. Neither lets anyone take the money.
      </Share>
      <CodeLine label="Quote" text={quote} />
      {/* The secret is not shown, since the buyer may be looking at this screen to scan the code. */}
      <Notice tone="warning" actions={<CopyButton text={saved.text} what="the secret" />}>
        Only this request’s secret can redeem the payment, and it is saved only in this browser. Keep a copy,
        and give it to nobody.
      </Notice>
    </>
  );
}
