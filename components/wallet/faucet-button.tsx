import { useMutation } from "@tanstack/react-query";
import { Droplet } from "lucide-react";
import type { ReactNode } from "react";
import { requestPublic } from "@/components/api/request";
import { Button } from "@/components/ui/button";
import { toast, toastError } from "@/components/ui/toast";
import { assetName, isDollar, type AnyAsset } from "./assets";

type FaucetButtonProps = {
  asset: AnyAsset;
  address: string;
  wholeTokens: number;
  /** Makes the address able to receive the token. */
  prepare?: () => Promise<unknown>;
};

/** Mints test tokens on a local chain. */
export function FaucetButton({ asset, address, wholeTokens, prepare }: FaucetButtonProps): ReactNode {
  const amount = `${isDollar(asset) ? "$" : ""}${wholeTokens}`;
  const gift = `${amount} of test ${assetName(asset)}`;
  const faucet = useMutation({
    async mutationFn(): Promise<void> {
      await prepare?.();
      await requestPublic("POST", "/v1/faucet", {
        network: asset.network.id,
        token: asset.token.symbol,
        address,
        amount: String(wholeTokens),
      });
    },
    onSuccess: () => toast(`Added ${gift}`),
    onError: toastError,
  });
  return (
    <Button
      size="sm"
      icon={Droplet}
      busy={faucet.isPending}
      aria-label={`Add ${gift}`}
      onClick={() => faucet.mutate()}
    >
      Add {amount}
    </Button>
  );
}
