import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { isAddressEqual, type Address as Account } from "viem";
import { useConfig, useConnection } from "wagmi";
import { signMessage } from "wagmi/actions";
import { ApiError } from "@/components/api/api-error";
import { request } from "@/components/api/request";
import { Address, shorten } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { CodeBlock } from "@/components/ui/code-line";
import { Facts } from "@/components/ui/facts";
import { dollars } from "@/components/ui/money";
import { Notice } from "@/components/ui/notice";
import { ConnectWallet } from "@/components/wallet/connect-wallet";
import { describeWalletError } from "@/components/wallet/wallet-error";
import { whileAccountIs } from "@/components/wallet/while-account-is";
import type { LinkedAgent } from "./agent-secret-dialog";
import type { GrantBody } from "./grant";

export type Challenge = { message: string; owner: Account };

type SignChallengeProps = {
  challenge: Challenge;
  grant: GrantBody;
  onLinked: (agent: LinkedAgent) => void;
  onBack: () => void;
};

function describe(error: Error): string {
  if (error instanceof ApiError && error.code === "invalid_challenge")
    return "This message has expired or was used. Go back and continue for a new one.";
  return describeWalletError(error);
}

export function SignChallenge({
  challenge: { message, owner },
  grant,
  onLinked,
  onBack,
}: SignChallengeProps): ReactNode {
  const config = useConfig();
  const { address } = useConnection();
  const link = useMutation({
    mutationFn: (signature: string) =>
      request<LinkedAgent>("POST", "/agent-keys", { message, signature, ...grant }),
    onSuccess: onLinked,
  });
  const sign = useMutation({
    mutationFn: () => whileAccountIs(config, owner, signMessage(config, { account: owner, message })),
  });

  function start(): void {
    link.reset();
    // A callback given to `mutate` is dropped on unmount, so a prompt answered late makes no key that nobody sees.
    sign.mutate(undefined, { onSuccess: (signature) => link.mutate(signature) });
  }

  const isOwner = address !== undefined && isAddressEqual(address, owner);
  const error = sign.error ?? link.error;
  const { maxPerPeriodUsd, maxPerTransactionUsd, periodType } = grant;
  return (
    <>
      <Facts
        facts={{
          "Token’s owner": <Address value={owner} what="owner" />,
          Budget: maxPerPeriodUsd === null ? "No limit" : `${dollars(maxPerPeriodUsd)} ${periodType}`,
          "Per payment":
            maxPerTransactionUsd === null ? "No limit" : `Up to ${dollars(maxPerTransactionUsd)}`,
        }}
      />
      <CodeBlock label="The message to sign" text={message} />
      {!address && <ConnectWallet>{() => null}</ConnectWallet>}
      {address && !isOwner && (
        <Notice tone="warning">
          Your wallet is on {shorten(address)}, which does not own this token. Switch it to {shorten(owner)}{" "}
          to sign.
        </Notice>
      )}
      {error && isOwner && <Notice tone="danger">{describe(error)}</Notice>}
      {sign.isPending && <Notice>Sign the message in your wallet.</Notice>}
      <div className="flex justify-end gap-2">
        <Button disabled={link.isPending} onClick={onBack}>
          Back
        </Button>
        <Button variant="primary" disabled={!isOwner} busy={sign.isPending || link.isPending} onClick={start}>
          Sign and get the key
        </Button>
      </div>
    </>
  );
}
