import { useMutation, type UseQueryResult } from "@tanstack/react-query";
import { Droplet } from "lucide-react";
import type { ReactNode } from "react";
import { requestPublic } from "@/components/api/request";
import { Address } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { toastError } from "@/components/ui/toast";
import { isDollar, worth, worthIn, type AnyAsset } from "./assets";

type Cost = AnyAsset & { amount: bigint; needsGas?: boolean };
type Held = { tokens: bigint; gas?: bigint };

type PayerProps = Cost & {
  account: string;
  funds: UseQueryResult<Held>;
  label: string;
  /** Shown while nothing is lacking. */
  note?: ReactNode;
  onSpend: () => void;
  onChange: () => void;
};

const FAUCET_TOKENS = "10";

function shortfall({ network, token, amount, needsGas }: Cost, funds: Held): string | null {
  const asset = { network, token };
  if (funds.tokens < amount)
    return `This account has ${worthIn(funds.tokens, asset)} on ${network.label}, and needs ${worth(amount, asset)}.`;
  return needsGas && funds.gas === 0n ? `This account has no gas on ${network.label} to send with.` : null;
}

/** A connected account, what it holds, and the button that spends from it once it can afford to. */
export function Payer({ account, funds, label, note, onSpend, onChange, ...cost }: PayerProps): ReactNode {
  const { network, token } = cost;
  const lacking = funds.data && shortfall(cost, funds.data);
  const faucet = useMutation({
    mutationFn: () =>
      requestPublic("POST", "/v1/faucet", {
        network: network.id,
        token: token.symbol,
        address: account,
        amount: FAUCET_TOKENS,
      }),
    onSuccess: () => funds.refetch(),
    onError: toastError,
  });
  const faucetButton = (
    <Button size="sm" icon={Droplet} busy={faucet.isPending} onClick={() => faucet.mutate()}>
      Get {isDollar(cost) ? `$${FAUCET_TOKENS} of test money` : `${FAUCET_TOKENS} test ${token.symbol}`}
    </Button>
  );

  return (
    <div className="flex flex-col gap-3">
      <div className="flex items-center gap-3 rounded-lg border py-2 pr-2 pl-3 text-[13px]">
        <div className="flex grow flex-wrap items-center gap-x-2">
          <span className="text-muted">From</span>
          <Address value={account} what="your address" />
          <span className="text-muted">
            {funds.data && `${worth(funds.data.tokens, cost)} available`}
            {!funds.data && funds.isError && "Balance unknown"}
          </span>
        </div>
        <Button size="sm" variant="ghost" aria-label="Change wallet" onClick={onChange}>
          Change
        </Button>
      </div>
      {lacking && (
        <Notice tone="warning" actions={network.local && faucetButton}>
          {lacking} {!network.local && "Add funds, or choose another account in your wallet."}
        </Notice>
      )}
      {!lacking && note}
      <Button
        variant="primary"
        size="lg"
        busy={funds.isPending && funds.failureCount === 0}
        disabled={Boolean(lacking)}
        onClick={onSpend}
      >
        {label}
      </Button>
    </div>
  );
}
