import { useMutation } from "@tanstack/react-query";
import { Droplet } from "lucide-react";
import type { ReactNode } from "react";
import type { Address as Account } from "viem";
import { useConnection } from "wagmi";
import { requestPublic } from "@/components/api/request";
import { Address } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { toastError } from "@/components/ui/toast";
import type { NetworkView } from "@/lib/features/instance/views";
import { isDollar, worth, worthIn } from "./assets";
import { ConnectWallet } from "./connect-wallet";
import { useFunds, type Funds, type Token } from "./use-funds";

type Cost = { network: NetworkView; token: Token; amount: bigint; needsGas?: boolean };
type SpendProps = Cost & { label: string; onSpend: (account: Account) => void };
type PayerProps = SpendProps & { account: Account; onChange: () => void };

const FAUCET_TOKENS = "10";

/** Connects a wallet and offers the button that spends from it, once the wallet can afford to. */
export function SpendFromWallet(props: SpendProps): ReactNode {
  return (
    <ConnectWallet>
      {(account, chooseAnother) => <Payer {...props} account={account} onChange={chooseAnother} />}
    </ConnectWallet>
  );
}

function shortfall({ network, token, amount, needsGas }: Cost, funds: Funds): string | null {
  const asset = { network, token };
  if (funds.tokens < amount)
    return `This account has ${worthIn(funds.tokens, asset)} on ${network.label}, and needs ${worth(amount, asset)}.`;
  return needsGas && funds.gas === 0n ? `This account has no gas on ${network.label} to send with.` : null;
}

function Payer({ account, label, onSpend, onChange, ...cost }: PayerProps): ReactNode {
  const { network, token } = cost;
  const { chainId } = useConnection();
  const funds = useFunds(network, token);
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
      {!lacking && chainId !== network.chainId && (
        <Notice>Your wallet is on another network. It will ask to switch to {network.label} first.</Notice>
      )}
      <Button
        variant="primary"
        size="lg"
        busy={funds.isPending && funds.failureCount === 0}
        disabled={Boolean(lacking)}
        onClick={() => onSpend(account)}
      >
        {label}
      </Button>
    </div>
  );
}
