import { useState, type ReactNode } from "react";
import type { Address } from "viem";
import { useInstance } from "@/components/api/instance";
import { SpendFromSolana } from "@/components/solana-wallet/spend-from-solana";
import { Notice } from "@/components/ui/notice";
import { SelectField } from "@/components/ui/select-field";
import { isOnEvm } from "@/components/wallet/assets";
import { PayElsewhere } from "./pay-elsewhere";
import { PayOnEvm } from "./pay-on-evm";
import { costOf, nearestTo, networkQuotes, payLabel, subscriptionOf, type Quote } from "./quote";
import { Terms } from "./terms";

type OfferedProps = {
  quote: Quote;
  problem?: string;
  onPay: (quote: Quote, payer: string) => void;
  onSignIn: (quote: Quote, wallet: Address) => void;
};

/** The choice of network, its terms, and the way to pay there. */
export function Offered({ quote, problem, onPay, onSignIn }: OfferedProps): ReactNode {
  const quotes = networkQuotes(quote, useInstance().allNetworks);
  const [choice, setChoice] = useState<string>();
  const last = nearestTo(quote, quotes) ?? quote;
  const chosen = quotes.find(({ network }) => network.id === choice) ?? last;
  return (
    <>
      {quotes.length > 1 && (
        <SelectField
          label="Pay on"
          value={chosen.network.id}
          onChange={setChoice}
          options={quotes.map((option) => ({
            value: option.network.id,
            label: `${option.network.label} (${costOf(option)})`,
          }))}
        />
      )}
      {isOnEvm(chosen) ? (
        <PayOnEvm
          key={chosen.network.id}
          direct={chosen}
          before={quote}
          problem={problem}
          onPay={onPay}
          onSignIn={onSignIn}
        />
      ) : (
        <PayBeyondEvm quote={chosen} problem={problem} onPay={onPay} />
      )}
    </>
  );
}

function PayBeyondEvm({ quote, problem, onPay }: Omit<OfferedProps, "onSignIn">): ReactNode {
  const { network, token, amount } = quote;
  // A Solana transaction needs a recent blockhash, which a wallet does not give.
  const payable = network.family === "solana" && network.rpcUrl !== null;
  return (
    <>
      <Terms quote={quote} />
      {problem && <Notice tone="danger">{problem}</Notice>}
      {payable ? (
        <SpendFromSolana
          network={network}
          token={token}
          amount={BigInt(amount)}
          label={payLabel(quote)}
          onSpend={(payer) => onPay(quote, payer)}
        />
      ) : (
        <PayElsewhere quote={quote} />
      )}
      {payable && subscriptionOf(quote) && (
        <p className="text-xs text-muted">
          Already subscribed? Sign with the wallet that paid. While the subscription lasts, you are not
          charged.
        </p>
      )}
    </>
  );
}
