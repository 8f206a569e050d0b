import { Play } from "lucide-react";
import type { ReactNode } from "react";
import { networkLabel, type Instance } from "@/components/api/instance";
import { pathOf } from "@/components/api/paid-call";
import { Address } from "@/components/ui/address";
import { HttpStatusBadge, TestMoneyBadge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { CodeBlock, CodeLine } from "@/components/ui/code-line";
import { dollars } from "@/components/ui/money";
import { Notice } from "@/components/ui/notice";
import { Skeleton } from "@/components/ui/skeleton";
import { Timeline, type Step } from "@/components/ui/timeline";
import { findAsset, worthIn } from "@/components/wallet/assets";
import { useLiveCall, type LiveCallState, type Offer } from "./use-live-call";

export function LiveCall({ instance }: { instance: Instance }): ReactNode {
  const call = useLiveCall();
  const title = (
    <>
      A live paid call <TestMoneyBadge />
    </>
  );
  return (
    <Card
      title={title}
      description="A real payment, on a chain that runs on this machine."
      className="shadow-float"
    >
      <div aria-live="polite" className="py-1">
        <Timeline label="Steps of the paid call" steps={steps(call, instance)} />
      </div>
      {call.error && <Notice tone="danger">{call.error.message}</Notice>}
      <Button variant="primary" size="lg" icon={Play} busy={call.running} onClick={call.run}>
        {call.demo ? `Pay ${dollars(call.demo.usdPrice)} and call` : "Pay and call"}
        {call.paid && " again"}
      </Button>
      {call.demo && <CodeLine label="The same call from a terminal" text={call.demo.curl} />}
      {call.demo && (
        <a href={pathOf(call.demo.paywallUrl)} className="link self-start text-[13px]">
          Or open the paid link and pay with a wallet
        </a>
      )}
      {!call.demo && !call.error && <Skeleton className="h-20 w-full" />}
    </Card>
  );
}

function steps({ offer, paid, running }: LiveCallState, instance: Instance): Step[] {
  return [
    {
      title: "Call without paying",
      state: offer ? "done" : running ? "active" : "waiting",
      detail: offer ? (
        <OfferLine offer={offer} instance={instance} />
      ) : (
        "The paywall answers 402 and names its price."
      ),
    },
    {
      title: "Call with a metered key",
      state: paid ? "done" : offer ? (running ? "active" : "failed") : "waiting",
      detail: paid ? (
        <div className="flex flex-col gap-2">
          <p>
            <HttpStatusBadge status={paid.status} /> Paid, and answered:
          </p>
          <div className="text-ink">
            <CodeBlock label="The API’s answer" text={paid.body} />
          </div>
        </div>
      ) : (
        "Meterlock checks the key’s limits, signs and tries again."
      ),
    },
    {
      title: "Settle on chain",
      state: paid?.transaction ? "done" : "waiting",
      detail: paid?.transaction ? (
        <>
          Transaction <Address value={paid.transaction} what="transaction hash" />
        </>
      ) : (
        "USDC moves straight from the buyer to the seller."
      ),
    },
  ];
}

function OfferLine({ offer, instance: { allNetworks } }: { offer: Offer; instance: Instance }): ReactNode {
  const asset = findAsset(allNetworks, offer.network, offer.asset);
  const price = asset ? worthIn(offer.amount, asset) : `${offer.amount} units`;
  return (
    <>
      <HttpStatusBadge status={402} /> Pay <strong className="font-medium text-ink">{price}</strong> on{" "}
      {networkLabel(allNetworks, offer.network)} to <Address value={offer.payTo} />
    </>
  );
}
