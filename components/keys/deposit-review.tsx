import type { ReactNode } from "react";
import { Address } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import { Timeline, type Step } from "@/components/ui/timeline";
import { SpendFromWallet } from "@/components/wallet/spend-from-wallet";
import { depositDollars, type Deposit } from "./deposit";
import { useDeposit, type DepositFlow } from "./use-deposit";

type DepositReviewProps = { deposit: Deposit; onBack: () => void; onDone: () => void };

export function DepositReview({ deposit, onBack, onDone }: DepositReviewProps): ReactNode {
  const flow = useDeposit(deposit);
  const { network, token, to } = deposit;
  const { data: outcome, isError, isFetching, refetch } = flow.outcome;
  const checkAgain = (
    <Button size="sm" busy={isFetching} onClick={() => void refetch()}>
      Check again
    </Button>
  );
  return (
    <>
      <Facts
        facts={{
          Amount: `${depositDollars(deposit)} in ${token.symbol}`,
          Network: network.label,
          Recipient: <Address value={to} what="recipient" />,
          Fees: "Gas, which your wallet shows",
        }}
      />
      {flow.step === "review" ? (
        <>
          {flow.problem && <Notice tone="danger">{flow.problem}</Notice>}
          <SpendFromWallet
            needsGas
            network={network}
            token={token}
            amount={BigInt(deposit.amount)}
            label={`Send ${depositDollars(deposit)}`}
            onSpend={flow.send}
          />
          <Button variant="ghost" onClick={onBack}>
            Back
          </Button>
        </>
      ) : (
        <div aria-live="polite">
          <Timeline label="Steps of the deposit" steps={steps(flow, deposit)} />
        </div>
      )}
      {isError && (
        <Notice tone="warning" actions={checkAgain}>
          The network has not shown the transaction yet. It may still arrive, so do not send it again.
        </Notice>
      )}
      {outcome?.arrived && <Notice tone="success">{depositDollars(deposit)} has arrived.</Notice>}
      {outcome?.arrived === false && (
        <Notice tone="danger">The transaction failed or was cancelled, and no {token.symbol} moved.</Notice>
      )}
      {outcome && (
        <Button variant="primary" className="self-end" onClick={onDone}>
          Done
        </Button>
      )}
    </>
  );
}

function steps({ step, transaction, outcome: { data } }: DepositFlow, { network }: Deposit): Step[] {
  const hash = data?.transaction ?? transaction;
  const mined = data?.arrived ? "done" : "failed";
  return [
    {
      title: `Use ${network.label}`,
      state: step === "switching" ? "active" : "done",
      detail: step === "switching" && "Approve the network in your wallet.",
    },
    {
      title: "Confirm in your wallet",
      state: step === "sent" ? "done" : step === "confirming" ? "active" : "waiting",
    },
    {
      title: "Wait for the network",
      state: data ? mined : hash ? "active" : "waiting",
      detail: hash && (
        <>
          Transaction <Address value={hash} what="transaction hash" />
        </>
      ),
    },
  ];
}
