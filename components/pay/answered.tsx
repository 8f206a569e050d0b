import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useConfig } from "wagmi";
import { describeSubscription } from "@/components/apis/charging";
import { Notice } from "@/components/ui/notice";
import { exactTime } from "@/components/ui/relative-time";
import { counted } from "@/components/ui/typed-count";
import { isOnEvm, worth } from "@/components/wallet/assets";
import type { Receipt } from "@/lib/protocol/x402/payment";
import { AnswerView } from "./answer-view";
import { findCharge } from "./find-charge";
import type { PurchaseState } from "./purchase";
import { chargesByUse, costOf, subscriptionOf } from "./quote";
import { isEvmPayment } from "./sign-payment";
import { Terms } from "./terms";

type State = Extract<PurchaseState, { step: "answered" }>;

const LOOK_AGAIN_MS = 2_000;
const MAX_LOOKS = 60;

/** An answer, with what it cost. */
export function Answered({ state, showHeaders }: { state: State; showHeaders?: boolean }): ReactNode {
  const config = useConfig();
  const { answer, call, quote, payment } = state;
  const chargedAtEnd =
    payment && isEvmPayment(payment) && chargesByUse(payment.quote) && !answer.receipt ? payment : undefined;
  const { data: found } = useQuery({
    queryKey: ["charge", chargedAtEnd?.nonce],
    queryFn: () => (chargedAtEnd ? findCharge(config, chargedAtEnd) : null),
    enabled: chargedAtEnd !== undefined && answer.progress !== "arriving",
    refetchInterval: ({ state: { data, dataUpdateCount } }) =>
      !data && dataUpdateCount < MAX_LOOKS && LOOK_AGAIN_MS,
  });
  const receipt = answer.receipt ?? found;
  return (
    <>
      {receipt && <Paid state={state} receipt={receipt} />}
      {!receipt && (
        <Notice>
          {chargedAtEnd
            ? `This answer is charged when it ends, for what it used: at most ${costOf(chargedAtEnd.quote)}.`
            : whyUncharged(answer.headers)}
        </Notice>
      )}
      <AnswerView answer={answer} path={call.path} showHeaders={showHeaders} />
      {receipt && quote && <Terms quote={quote} receipt={receipt} />}
    </>
  );
}

function Paid({ state: { answer, quote }, receipt }: { state: State; receipt: Receipt }): ReactNode {
  if (answer.status >= 400)
    return (
      <Notice tone="warning">
        The API answered with an error. This route takes payment before it runs, so you were charged.
      </Notice>
    );
  const subscription = quote && subscriptionOf(quote);
  if (subscription)
    return (
      <Notice tone="success">
        Subscribed: {describeSubscription(subscription)}, starting with this one. Next time,{" "}
        {isOnEvm(quote) ? "sign in with" : "use"} the same wallet.
      </Notice>
    );
  const byUse = quote && chargesByUse(quote);
  if (byUse && receipt.amount === "0")
    return <Notice tone="success">The call used nothing, so you were not charged.</Notice>;
  return (
    <Notice tone="success">
      {byUse ? `Charged ${worth(receipt.amount, quote)} of up to ${costOf(quote)}.` : "Paid."} A payment buys
      one answer, so download it to keep it.
    </Notice>
  );
}

function whyUncharged(headers: Headers): string {
  const free = headers.get("x-free-calls-remaining");
  if (free) return `This call was free. You have ${counted(Number(free), "free call")} left.`;
  const calls = headers.get("x-subscription-calls-remaining");
  const expires = headers.get("x-subscription-expires");
  if (!calls && !expires) return "No payment was taken for this answer.";
  return [
    "Your subscription covered this call, so you were not charged.",
    calls && `It has ${counted(Number(calls), "call")} left.`,
    expires && `It ends ${exactTime(expires)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
