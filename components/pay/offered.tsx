import { useState, type ReactNode } from "react";
import type { Address } from "viem";
import { useConnection } from "wagmi";
import { useInstance } from "@/components/api/instance";
import { Notice } from "@/components/ui/notice";
import { SelectField } from "@/components/ui/select-field";
import { assetKey, assetName } from "@/components/wallet/assets";
import { SpendFromWallet } from "@/components/wallet/spend-from-wallet";
import { costOf, directQuote, type Quote } from "./quote";
import { Terms } from "./terms";
import { useOtherWays } from "./use-other-ways";

type OfferedProps = { quote: Quote; problem?: string; onPay: (quote: Quote, payer: Address) => void };

/** The terms and the button that pays. A wallet without the asked token is offered what it does hold. */
export function Offered({ quote, problem, onPay }: OfferedProps): ReactNode {
  const direct = directQuote(quote, useInstance().networks);
  const { funded, problems } = useOtherWays(direct, useConnection().address);
  const [choice, setChoice] = useState(quote.delivery && assetKey(quote));
  const ways = [...funded, direct];
  const way =
    (funded.length > 0 && ways.find((other) => assetKey(other) === choice)) || (funded[0] ?? direct);
  return (
    <>
      {funded.length > 0 && (
        <SelectField
          label="Pay with"
          hint={`You hold too little ${assetName(direct)}, which the seller asks for.`}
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
        label={`Pay ${costOf(way)}`}
        onSpend={(payer) => onPay(way, payer)}
      />
    </>
  );
}
