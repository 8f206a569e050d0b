import { useState, type ReactNode } from "react";
import type { Address } from "viem";
import { useConnection } from "wagmi";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { SelectField } from "@/components/ui/select-field";
import { assetKey, assetName, type Asset } from "@/components/wallet/assets";
import { SpendFromWallet } from "@/components/wallet/spend-from-wallet";
import { costOf, payLabel, subscriptionOf, type Quote } from "./quote";
import { Terms } from "./terms";
import { useOtherWays } from "./use-other-ways";

type PayOnEvmProps = {
  direct: Quote & Asset;
  /** What was chosen when this was last shown. */
  before: Quote;
  problem?: string;
  onPay: (quote: Quote, payer: Address) => void;
  onSignIn: (quote: Quote, wallet: Address) => void;
};

/** The terms and the button that pays. A wallet without the asked token is offered what it does hold. */
export function PayOnEvm({ direct, before, problem, onPay, onSignIn }: PayOnEvmProps): ReactNode {
  const { address } = useConnection();
  const { funded, problems } = useOtherWays(direct, address);
  const [choice, setChoice] = useState(assetKey(before) === assetKey(direct) ? undefined : assetKey(before));
  const subscribes = subscriptionOf(direct) !== undefined;
  const ways = [...funded, direct];
  const way =
    (funded.length > 0 && ways.find((other) => assetKey(other) === choice)) || (funded[0] ?? direct);
  return (
    <>
      {funded.length > 0 && (
        <SelectField
          label="Pay with"
          hint={`You hold too little ${assetName(direct)}${direct.delivery ? "" : ", which the seller asks for"}.`}
          value={assetKey(way)}
          onChange={setChoice}
          options={ways.map((option) => ({
            value: assetKey(option),
            label: `${assetName(option)} (${costOf(option)})`,
          }))}
        />
      )}
      <Terms quote={way} />
      {problem && <Notice tone="danger">{problem}</Notice>}
      {funded.length === 0 && problems.length > 0 && (
        <Notice>
          Your other tokens cannot pay for this.
          {problems.map((reason) => (
            <p key={reason}>{reason}</p>
          ))}
        </Notice>
      )}
      <SpendFromWallet
        network={way.network}
        token={way.token}
        amount={BigInt(way.amount)}
        label={payLabel(way)}
        onSpend={(payer) => onPay(way, payer)}
      />
      {subscribes && address && (
        <Button onClick={() => onSignIn(direct, address)}>Already subscribed? Sign in</Button>
      )}
      {subscribes && !address && (
        <p className="text-xs text-muted">Already subscribed? Choose the wallet that paid, then sign in.</p>
      )}
    </>
  );
}
