import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Facts } from "@/components/ui/facts";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { RelativeTime } from "@/components/ui/relative-time";
import { TransactionHash } from "@/components/ui/transaction-hash";
import { useNow } from "@/components/ui/use-now";
import { parseQuote } from "@/lib/protocol/shielded/strings";
import { paySPR } from "@/lib/sdk/shielded/pay";
import { expiryOf, stateOf } from "@/lib/sdk/shielded/request";
import type { Payment } from "@/lib/sdk/shielded/types";
import { ChooseFunder } from "./choose-funder";
import { CrowdNotice } from "./crowd";
import { withFunder, type Funding } from "./funding";
import { inDollars, type Pool } from "./pool";
import { ProgressView } from "./progress-view";
import { saveNewLink, useSecrets, type Saved } from "./saved-secrets";
import { hasExpired } from "./summarise";
import { useHoldings, type Holdings } from "./use-holdings";
import { SPENDING, useProgress } from "./use-progress";

/** With `funding`, the link is funded first. Without `link`, a new one is made for it. */
type Source = { link?: Saved; funding?: Funding };

export function PayQuote({ quote, pool }: { quote: string; pool: Pool }): ReactNode {
  const terms = parseQuote(quote);
  const url = window.location.origin;
  const now = useNow(1_000);
  const links = useSecrets("link", pool.asset.network);
  const holdings = useHoldings(links, pool);
  const state = useQuery({
    queryKey: ["quote", quote, pool.stateRoot],
    queryFn: ({ signal }) => stateOf({ url, signal }, pool, terms),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const { position, run } = useProgress();
  const pay = useMutation({
    mutationFn: ({ link, funding }: Source) =>
      run([...(funding?.steps ?? ["reading" as const]), "approving", ...SPENDING], async (options) => {
        const paying =
          link ?? saveNewLink(pool, { quote, amount: String(terms.amount), memo: "To pay a request" });
        const payment = { ...options, quote, link: paying.text };
        if (!funding) return paySPR(payment);
        return withFunder(paying, funding, options.signal, (from) => paySPR({ ...payment, from }));
      }),
  });

  const facts = (
    <Facts
      facts={{
        Amount: inDollars(terms.amount, pool),
        Expiry: pay.data ? null : <RelativeTime at={expiryOf(terms).toISOString()} />,
        Transaction: pay.data?.transaction ? <TransactionHash value={pay.data.transaction} /> : null,
      }}
    />
  );

  function next(paid: boolean): ReactNode {
    if (pay.data) return <Paid payment={pay.data} pool={pool} />;
    if (pay.isPending) return <ProgressView position={position} />;
    const unspent = links.some((link) => link.quote === quote && holdings.data?.[link.text]?.remaining);
    const leftOver = unspent && " Your deposit for it is unspent: take it back under Links.";
    if (paid) return <Notice tone="warning">This quote has already been paid.{leftOver}</Notice>;
    if (hasExpired(quote, now))
      return <Notice tone="danger">This quote has expired. Ask the seller for another.{leftOver}</Notice>;
    return (
      <>
        {pay.error && <Notice tone="danger">{pay.error.message}</Notice>}
        <Loaded query={holdings}>
          {(held) => <Sources quote={quote} pool={pool} links={links} holdings={held} onPay={pay.mutate} />}
        </Loaded>
      </>
    );
  }

  return (
    <>
      {facts}
      <Loaded query={state}>{({ status }) => next(status === "paid")}</Loaded>
    </>
  );
}

type SourcesProps = {
  quote: string;
  pool: Pool;
  links: Saved[];
  holdings: Holdings;
  onPay: (source: Source) => void;
};

function Sources({ quote, pool, links, holdings, onPay }: SourcesProps): ReactNode {
  const { amount } = parseQuote(quote);
  const label = `Pay ${inDollars(amount, pool)}`;
  const statusOf = (link: Saved): string => holdings[link.text]?.status ?? "unfunded";
  // An earlier try's link is used again, so that one quote is never funded twice.
  const earlier = links.find(
    (link) => link.quote === quote && ["unfunded", "pending", "spendable"].includes(statusOf(link)),
  );

  const fromLink = (link: Saved): ReactNode => (
    <>
      <CrowdNotice crowd={pool.crowd} />
      <Button variant="primary" size="lg" onClick={() => onPay({ link })}>
        {label}
      </Button>
    </>
  );

  if (earlier && statusOf(earlier) !== "unfunded") {
    return (
      <>
        <Notice>
          You have made the deposit for this quote. It is under Links, where you can also take it back.
        </Notice>
        {fromLink(earlier)}
      </>
    );
  }
  const others = links.flatMap((link) => {
    const remaining = holdings[link.text]?.remaining ?? 0n;
    if (statusOf(link) !== "spendable" || remaining < amount) return [];
    const name = `Link: ${link.memo || "no note"}, ${inDollars(remaining, pool)}`;
    return { value: link.text, label: name, content: fromLink(link) };
  });
  return (
    <ChooseFunder
      pool={pool}
      amount={amount}
      label={label}
      others={others}
      depositNote={
        <Notice tone="warning">
          This deposits the same amount just before it pays, which is easy to match. A larger link, made
          earlier, hides more. The deposit’s secret is saved in this browser, under Links.
        </Notice>
      }
      onFund={(funding) => onPay({ link: earlier, funding })}
    />
  );
}

function Paid({ payment: { change }, pool }: { payment: Payment; pool: Pool }): ReactNode {
  return (
    <Notice tone="success">
      The request is paid.{change > 0n && ` Your link still holds ${inDollars(change, pool)}.`}
    </Notice>
  );
}
