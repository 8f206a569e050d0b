import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useConfig } from "wagmi";
import { signTypedData } from "wagmi/actions";
import { Notice } from "@/components/ui/notice";
import { AwaitingWallet } from "@/components/wallet/awaiting-wallet";
import { ConfirmCall } from "@/components/wallet/confirm-call";
import { switchNetwork } from "@/components/wallet/switch-network";
import { describeWalletError } from "@/components/wallet/wallet-error";
import { whileAccountIs } from "@/components/wallet/while-account-is";
import { swapPermitTypedData } from "@/lib/protocol/swaps/permit2";
import { permitRequestOf, requestCall, type Order } from "./order";

type SignPermitProps = {
  order: Order;
  /** Stands in for the button while nothing must be signed. */
  obstacle?: ReactNode;
  onSigned: (order: Order) => void;
};

export function SignPermit({ order, obstacle, onSigned }: SignPermitProps): ReactNode {
  const config = useConfig();
  const signing = useMutation({
    async mutationFn(terms: Order): Promise<Order> {
      const { sender, from, quote } = terms;
      await whileAccountIs(config, sender, switchNetwork(config, from.network));
      const typedData = swapPermitTypedData(from.network.chainId, quote.router, permitRequestOf(terms));
      const prompt = signTypedData(config, { account: sender, ...typedData });
      return { ...terms, signature: await whileAccountIs(config, sender, prompt) };
    },
  });
  if (signing.isPending)
    return <AwaitingWallet onCancel={signing.reset}>Sign the permit in your wallet.</AwaitingWallet>;
  return (
    <>
      {signing.error && <Notice tone="danger">{describeWalletError(signing.error)}</Notice>}
      {obstacle ?? (
        <ConfirmCall
          call={{ ...requestCall(order), confirmLabel: "Sign the permit" }}
          // Given here, it is dropped with the dialog, so a late signature does not reopen a closed order.
          onConfirm={() => signing.mutate(order, { onSuccess: onSigned })}
        />
      )}
    </>
  );
}
