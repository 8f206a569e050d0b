import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { SkeletonRows } from "@/components/ui/skeleton";
import { AnswerView } from "./answer-view";
import { Answered } from "./answered";
import { Offered } from "./offered";
import { PaymentSteps } from "./payment-steps";
import { Terms } from "./terms";
import { Failed, Undecided } from "./unserved";
import type { Purchase } from "./use-purchase";

/** A purchase at whatever step it is: the terms, the wallet, the wait, and the answer with its receipt. */
export function Checkout({
  purchase,
  showHeaders,
}: {
  purchase: Purchase;
  showHeaders?: boolean;
}): ReactNode {
  const { state } = purchase;
  switch (state.step) {
    case "idle":
    case "asking":
      return <SkeletonRows />;
    case "unreachable":
      return <Notice tone="danger">{state.error.message}</Notice>;
    case "offered":
      return (
        <Offered
          quote={state.quote}
          problem={state.problem}
          onPay={purchase.pay}
          onSignIn={purchase.signIn}
        />
      );
    case "signing-in":
      return (
        <>
          <Notice>Sign the message in your wallet. It shows who you are, and moves no money.</Notice>
          <Button onClick={() => purchase.cancel(state.quote)}>Cancel</Button>
        </>
      );
    case "switching":
    case "signing":
      return (
        <>
          <Terms quote={state.quote} />
          <PaymentSteps quote={state.quote} step={state.step} />
          <Button onClick={() => purchase.cancel(state.quote)}>Cancel</Button>
        </>
      );
    case "presenting":
      return (
        <>
          <Terms quote={state.payment.quote} />
          <PaymentSteps quote={state.payment.quote} step={state.step} wait={state.wait} />
        </>
      );
    case "undecided":
      return <Undecided purchase={purchase} state={state} />;
    case "failed":
      return (
        <>
          <Failed purchase={purchase} state={state} />
          <AnswerView answer={state.answer} path={state.payment.quote.call.path} showHeaders={showHeaders} />
        </>
      );
    case "answered":
      return <Answered state={state} showHeaders={showHeaders} />;
  }
}
