import { useState, type ReactNode } from "react";
import { NetworkName, useInstance } from "@/components/api/instance";
import { describeSubscription, wayOf, WAYS } from "@/components/apis/charging";
import { describeAllowance } from "@/components/free-tiers/tiers";
import { Badge, TestMoneyBadge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Disclosure } from "@/components/ui/disclosure";
import { dollars } from "@/components/ui/money";
import { RouteName } from "@/components/ui/route-name";
import type { CatalogEntryView, EndpointView } from "@/lib/features/paywall/views";
import { CallRoute } from "./call-route";

const FIRST_ROUTES = 8;

export function CatalogEntry({ api }: { api: CatalogEntryView }): ReactNode {
  const { name, network, otherNetworks, token, endpoints, freeTier, offerSigner } = api;
  const [shown, setShown] = useState(FIRST_ROUTES);
  const { allNetworks } = useInstance();
  const local = allNetworks.find(({ id }) => id === network)?.local;
  const others = allNetworks.filter(({ id }) => otherNetworks.includes(id)).map(({ label }) => label);
  const free = freeTier && freeTier.perBuyerLimit > 0 && freeTier.paths?.length !== 0 ? freeTier : null;
  const description = (
    <span className="wrap-anywhere">
      Paid in {token} on <NetworkName network={network} />
      {others.length > 0 && `, or on ${others.join(" or ")}`}.
      {free?.paths && ` Free calls are for ${free.paths.join(", ")}.`}
    </span>
  );
  const badges = (
    <>
      {free && <Badge tone="success">{describeAllowance(free)}</Badge>}
      {offerSigner && <Badge>Signed offers</Badge>}
      {local && <TestMoneyBadge />}
    </>
  );
  return (
    <Card flush title={name} description={description} actions={badges}>
      {endpoints.slice(0, shown).map((endpoint) => (
        <Disclosure
          key={`${endpoint.method} ${endpoint.path}`}
          summary={
            <>
              <RouteName {...endpoint} /> <Price {...endpoint} />
            </>
          }
        >
          <CallRoute api={api} endpoint={endpoint} />
        </Disclosure>
      ))}
      {endpoints.length > shown && (
        <div className="border-t px-4 py-2.5 sm:px-5">
          <Button size="sm" onClick={() => setShown(endpoints.length)}>
            Show all {endpoints.length} routes
          </Button>
        </div>
      )}
    </Card>
  );
}

function Price(endpoint: EndpointView): ReactNode {
  const { usdPrice, scheme, subscription } = endpoint;
  if (usdPrice === 0) return <span className="shrink-0 font-medium">Free</span>;
  const way = wayOf(endpoint);
  return (
    <span className="max-w-[30%] shrink-0 text-right wrap-anywhere">
      <span className="block font-medium tabular-nums">
        {scheme === "upto" && "Up to "}
        {dollars(usdPrice)}
      </span>{" "}
      <span className="block text-xs text-muted">
        {subscription ? `For ${describeSubscription(subscription)}` : way === "flat" ? "Per call" : WAYS[way]}
      </span>
    </span>
  );
}
