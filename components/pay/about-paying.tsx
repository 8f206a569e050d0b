import { useQuery } from "@tanstack/react-query";
import { Wallet } from "lucide-react";
import type { ReactNode } from "react";
import { demoQuery } from "@/components/api/demo";
import { useInstance } from "@/components/api/instance";
import { pathOf } from "@/components/api/paid-call";
import { ButtonLink } from "@/components/ui/button";
import { EmptyState } from "@/components/ui/states";

/** What `/pay` says when it is opened by itself, with nothing to buy. */
export function AboutPaying(): ReactNode {
  const { local } = useInstance();
  const { data: demo } = useQuery({ ...demoQuery, enabled: local });
  const actions = (
    <div className="flex flex-col items-center gap-4">
      <ButtonLink href="/dashboard/apis">Sell an API of your own</ButtonLink>
      {demo && (
        <a href={pathOf(demo.paywallUrl)} className="link">
          Open the demo’s paid link
        </a>
      )}
    </div>
  );
  return (
    <EmptyState wholePage icon={Wallet} title="Nothing to pay for here" action={actions}>
      This page appears when you open a seller’s paid link in a browser. It shows the price, takes one
      signature from your wallet and fetches what you bought. You need no account and no gas.
    </EmptyState>
  );
}
