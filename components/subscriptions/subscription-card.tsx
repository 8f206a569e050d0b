import { X } from "lucide-react";
import { useState, type ReactNode } from "react";
import { formatEther } from "viem";
import { Address, shorten } from "@/components/ui/address";
import { Badge } from "@/components/ui/badge";
import { Button, IconButton } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Facts } from "@/components/ui/facts";
import { recipientError } from "@/components/ui/typed-address";
import { coins, coinsError, coinSymbol, parseCoins, zeroError } from "@/components/wallet/coins";
import type { Contract } from "@/components/wallet/contract-call";
import { useReview } from "@/components/wallet/contract-calls";
import { parseRecipient } from "@/lib/protocol/address";
import { AskDialog, type Question } from "./ask-dialog";
import type { Subscription } from "./read-subscriptions";
import {
  addConsumerCall,
  cancelCall,
  fundCall,
  removeConsumerCall,
  withdrawCall,
} from "./subscription-calls";

type Topic = "fund" | "withdraw" | "consumer";

function questionsFor(sender: Contract, subscription: Subscription): Record<Topic, Question> {
  const { id, balance, owner, consumers } = subscription;
  const [label, held] = [
    `Amount in ${coinSymbol(sender.network)}`,
    `It holds ${coins(balance, sender.network)}`,
  ];
  return {
    fund: {
      title: `Fund subscription ${id}`,
      description: `${held}.`,
      label,
      initial: "0.01",
      check: (text) => coinsError(text, zeroError),
      draft: (text) => fundCall(sender, subscription, parseCoins(text)),
    },
    withdraw: {
      title: `Withdraw from subscription ${id}`,
      description: `${held}.`,
      label,
      initial: formatEther(balance),
      check: (text) => coinsError(text, (wei) => (wei > balance ? held : zeroError(wei))),
      draft: (text) => withdrawCall(sender, subscription, parseCoins(text)),
    },
    consumer: {
      title: `Add a consumer to subscription ${id}`,
      description: "A contract of yours, or your own address to pay for requests from these pages.",
      label: "Address",
      initial: consumers.includes(owner) ? "" : owner,
      check: (text) =>
        recipientError(text) ??
        (consumers.includes(parseRecipient(text)) ? "This is a consumer already" : undefined),
      draft: (text) => addConsumerCall(sender, subscription, parseRecipient(text)),
    },
  };
}

export function SubscriptionCard({
  sender,
  subscription,
}: {
  sender: Contract;
  subscription: Subscription;
}): ReactNode {
  const review = useReview();
  const [topic, setTopic] = useState<Topic | null>(null);
  const { id, balance, requests, owner, consumers } = subscription;
  const list = (
    <ul aria-label="Consumers" className="flex flex-col gap-2">
      {consumers.map((consumer) => (
        <li key={consumer} className="flex items-center justify-end gap-1">
          {consumer === owner && <Badge>You</Badge>}
          <Address value={consumer} />
          <IconButton
            size="sm"
            icon={X}
            label={`Remove ${shorten(consumer)}`}
            onClick={() => review(removeConsumerCall(sender, subscription, consumer))}
          />
        </li>
      ))}
    </ul>
  );
  return (
    <Card title={`Subscription ${id}`}>
      <Facts
        facts={{
          Balance: coins(balance, sender.network),
          "Requests made": String(requests),
          Consumers: consumers.length > 0 ? list : "None yet",
        }}
      />
      <div className="flex flex-wrap gap-2">
        <Button size="sm" onClick={() => setTopic("fund")}>
          Fund
        </Button>
        <Button size="sm" onClick={() => setTopic("consumer")}>
          Add consumer
        </Button>
        <Button size="sm" disabled={balance === 0n} onClick={() => setTopic("withdraw")}>
          Withdraw
        </Button>
        <Button
          size="sm"
          variant="ghost"
          className="ml-auto"
          onClick={() => review(cancelCall(sender, subscription))}
        >
          Cancel subscription
        </Button>
      </div>
      {topic && (
        <AskDialog question={questionsFor(sender, subscription)[topic]} onClose={() => setTopic(null)} />
      )}
    </Card>
  );
}
