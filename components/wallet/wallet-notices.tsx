import { useMutation } from "@tanstack/react-query";
import { useState, type ReactNode } from "react";
import { isAddressEqual } from "viem";
import { useConfig, useConnection } from "wagmi";
import { switchChain } from "wagmi/actions";
import { useSession } from "@/components/api/use-session";
import { useSignIn } from "@/components/sign-in/use-sign-in";
import { shorten } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { describeWalletError } from "./wallet-error";

/** Says so when the wallet and the session have drifted apart. Neither ends the session. */
export function WalletNotices(): ReactNode {
  return (
    <>
      <OtherAccountNotice />
      <UnknownChainNotice />
    </>
  );
}

function OtherAccountNotice(): ReactNode {
  const session = useSession();
  const { status, address, connector } = useConnection();
  const signIn = useSignIn();
  if (status !== "connected" || isAddressEqual(address, session.address)) return null;
  const action = signIn.step ? (
    <Button size="sm" onClick={signIn.cancel}>
      Cancel
    </Button>
  ) : (
    <Button size="sm" onClick={() => signIn.start(connector)}>
      Sign in as {shorten(address)}
    </Button>
  );
  return (
    <Notice tone="warning" actions={action}>
      Your wallet switched to {shorten(address)}. You are still signed in as {shorten(session.address)}.{" "}
      {signIn.step ? "Sign the message in your wallet." : signIn.problem}
    </Notice>
  );
}

function UnknownChainNotice(): ReactNode {
  const config = useConfig();
  const { status, chainId } = useConnection();
  const [dismissedChainId, setDismissedChainId] = useState<number>();
  const [target] = config.chains;
  const switching = useMutation({ mutationFn: () => switchChain(config, { chainId: target.id }) });
  if (
    status !== "connected" ||
    chainId === dismissedChainId ||
    config.chains.some(({ id }) => id === chainId)
  )
    return null;
  const actions = (
    <>
      <Button size="sm" busy={switching.isPending} onClick={() => switching.mutate()}>
        Switch to {target.name}
      </Button>
      <Button size="sm" variant="ghost" onClick={() => setDismissedChainId(chainId)}>
        Dismiss
      </Button>
    </>
  );
  return (
    <Notice actions={actions}>
      Your wallet is on chain {chainId}, which this instance does not use. That only matters when you pay from
      it. {switching.error && describeWalletError(switching.error)}
    </Notice>
  );
}
