import { useState, type ReactNode } from "react";
import { formatEther } from "viem";
import { AskDialog, type Question } from "@/components/subscriptions/ask-dialog";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Facts } from "@/components/ui/facts";
import { counted } from "@/components/ui/typed-count";
import { coins, coinsError, coinSymbol, parseCoins, zeroError } from "@/components/wallet/coins";
import { topUpCall, withdrawFeesCall, type Caller } from "./token-calls";

const SUGGESTED_CALLBACKS = 10n;

export function FeesCard({ caller }: { caller: Caller }): ReactNode {
  const { network } = caller.asset;
  const { deposit, fee } = caller.standing;
  const [question, ask] = useState<Question | null>(null);
  const label = `Amount in ${coinSymbol(network)}`;
  const topUp: Question = {
    title: "Top up your fee deposit",
    description: `Each callback takes ${coins(fee, network)}.`,
    label,
    initial: formatEther(fee * SUGGESTED_CALLBACKS),
    check: (text) => coinsError(text, zeroError),
    draft: (text) => topUpCall(caller, parseCoins(text)),
  };
  const withdraw: Question = {
    title: "Withdraw from your fee deposit",
    description: `It holds ${coins(deposit, network)}.`,
    label,
    initial: formatEther(deposit),
    check: (text) =>
      coinsError(text, (wei) =>
        wei > deposit ? `It holds only ${coins(deposit, network)}` : zeroError(wei),
      ),
    draft: (text) => withdrawFeesCall(caller, parseCoins(text)),
  };
  return (
    <Card
      title="Callback fees"
      description="Each request pays for the committee’s answer, even if it fails. A deposit is optional: this page sends what it lacks with the request."
    >
      <Facts
        facts={{
          "Each callback": coins(fee, network),
          "Your deposit": coins(deposit, network),
          "Enough for": fee === 0n ? null : counted(Number(deposit / fee), "callback"),
        }}
      />
      <div className="flex flex-wrap gap-2">
        <Button size="sm" onClick={() => ask(topUp)}>
          Top up
        </Button>
        <Button size="sm" disabled={deposit === 0n} onClick={() => ask(withdraw)}>
          Withdraw
        </Button>
      </div>
      {question && <AskDialog question={question} onClose={() => ask(null)} />}
    </Card>
  );
}
