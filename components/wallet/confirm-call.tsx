import { useMutation, useQuery } from "@tanstack/react-query";
import { Droplet } from "lucide-react";
import type { ReactNode } from "react";
import { isAddressEqual } from "viem";
import { useConfig, useConnection } from "wagmi";
import { getBalance, getGasPrice } from "wagmi/actions";
import { requestPublic } from "@/components/api/request";
import { LIVE_MS } from "@/components/api/use-resource";
import { shorten } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { toastError } from "@/components/ui/toast";
import { coins } from "./coins";
import { ConnectWallet } from "./connect-wallet";
import type { ContractCall } from "./contract-call";

type ConfirmCallProps = { call: ContractCall; onConfirm: () => void };

/** No transaction costs less. */
const LEAST_GAS = 21_000n;

/** The button that sends a call, once the account that it was made for is connected and can pay. */
export function ConfirmCall({ call, onConfirm }: ConfirmCallProps): ReactNode {
  return (
    <ConnectWallet>
      {(account, chooseAnother) =>
        isAddressEqual(account, call.from) ? (
          <Sender call={call} onConfirm={onConfirm} />
        ) : (
          <Notice
            tone="warning"
            actions={
              <Button size="sm" onClick={chooseAnother}>
                Change wallet
              </Button>
            }
          >
            Your wallet is on {shorten(account)}. Switch it to {shorten(call.from)}, which this was prepared
            for.
          </Notice>
        )
      }
    </ConnectWallet>
  );
}

function Sender({ call, onConfirm }: ConfirmCallProps): ReactNode {
  const config = useConfig();
  const { network } = call.contract;
  const { chainId } = network;
  const onNetwork = useConnection().chainId === chainId;
  const funds = useQuery({
    queryKey: ["coins", chainId, call.from],
    queryFn: () =>
      Promise.all([getBalance(config, { chainId, address: call.from }), getGasPrice(config, { chainId })]),
    select: ([{ value }, gasPrice]) => ({ value, short: value < BigInt(call.wei) + gasPrice * LEAST_GAS }),
    refetchInterval: LIVE_MS,
    gcTime: 0,
  });
  const faucet = useMutation({
    mutationFn: () => requestPublic("POST", "/v1/faucet", { network: network.id, address: call.from }),
    onSuccess: () => funds.refetch(),
    onError: toastError,
  });
  const faucetButton = (
    <Button size="sm" icon={Droplet} busy={faucet.isPending} onClick={() => faucet.mutate()}>
      Get test gas
    </Button>
  );
  return (
    <>
      {funds.data?.short && (
        <Notice tone="warning" actions={network.local && faucetButton}>
          This account has {coins(funds.data.value, network)} on {network.label}, which is too little.{" "}
          {network.local ? "The faucet gives 0.1 to an account with under 0.05." : "Add funds to it first."}
        </Notice>
      )}
      {!funds.data?.short && !onNetwork && (
        <Notice>Your wallet is on another network. It will ask to switch to {network.label} first.</Notice>
      )}
      <Button
        variant={call.destructive ? "danger" : "primary"}
        size="lg"
        busy={funds.isPending && funds.failureCount === 0}
        disabled={funds.data?.short}
        onClick={onConfirm}
      >
        {call.confirmLabel}
      </Button>
    </>
  );
}
