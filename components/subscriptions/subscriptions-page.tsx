"use client";

import { Plus, RefreshCw, WalletCards } from "lucide-react";
import type { ReactNode } from "react";
import { useSession } from "@/components/api/use-session";
import { CommitteeFrame } from "@/components/chain-requests/committee-frame";
import { Button, IconButton } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { SelectField } from "@/components/ui/select-field";
import { EmptyState } from "@/components/ui/states";
import { useUrlChoice } from "@/components/ui/use-url-state";
import type { Contract } from "@/components/wallet/contract-call";
import { useReview } from "@/components/wallet/contract-calls";
import { useSubscriptions } from "./read-subscriptions";
import { createCall } from "./subscription-calls";
import { SubscriptionCard } from "./subscription-card";

const PRODUCTS = [
  { value: "timelock", label: "Timelock" },
  { value: "randomness", label: "Randomness" },
] as const;

export function SubscriptionsPage(): ReactNode {
  const [product, setProduct] = useUrlChoice("for", PRODUCTS);
  return (
    <CommitteeFrame
      product={product}
      needs={product === "timelock" ? "blocklockSender" : "randomnessSender"}
      controls={
        <SelectField
          label="Pays for"
          className="w-40"
          value={product}
          onChange={setProduct}
          options={PRODUCTS}
        />
      }
    >
      {(sender) => <Subscriptions sender={sender} />}
    </CommitteeFrame>
  );
}

function Subscriptions({ sender }: { sender: Contract }): ReactNode {
  const { address } = useSession();
  const review = useReview();
  const query = useSubscriptions(sender);
  const own = query.data?.filter(({ owner }) => owner === address) ?? [];
  return (
    <>
      <div className="flex flex-wrap items-center justify-end gap-2">
        <p className="grow basis-80 text-[13px] text-muted">
          A subscription is a prepaid balance that several contracts or accounts, its consumers, pay for
          requests from.
        </p>
        <IconButton icon={RefreshCw} label="Refresh" onClick={() => void query.refetch()} />
        <Button variant="primary" icon={Plus} onClick={() => review(createCall(sender))}>
          New subscription
        </Button>
      </div>
      <Loaded query={query}>
        {() =>
          own.length === 0 ? (
            <Card flush>
              <EmptyState icon={WalletCards} title="No subscriptions yet">
                Create one, fund it, and add the addresses that may spend from it.
              </EmptyState>
            </Card>
          ) : (
            <div className="grid grid-cols-1 items-start gap-5 xl:grid-cols-2">
              {own.map((subscription) => (
                <SubscriptionCard key={subscription.id} sender={sender} subscription={subscription} />
              ))}
            </div>
          )
        }
      </Loaded>
    </>
  );
}
