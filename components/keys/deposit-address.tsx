import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { request } from "@/components/api/request";
import { CodeLine } from "@/components/ui/code-line";
import { Loaded } from "@/components/ui/loaded";
import { assetKey, type AnyAsset } from "@/components/wallet/assets";
import { FaucetButton } from "@/components/wallet/faucet-button";
import { formatAmount } from "@/lib/protocol/money";
import { ScanToDeposit } from "./scan-to-deposit";
import { keyPath } from "./use-keys";

/** Opens the token account or the trustline, without which the address cannot receive the token. */
export function openForDeposits(keyId: string, { network, token }: AnyAsset): Promise<{ address: string }> {
  return request("POST", `${keyPath(keyId)}/deposit-address`, { network: network.id, token: token.symbol });
}

/** A Solana Pay transfer request. Its amount is in whole tokens. */
function solanaPayUri({ token }: AnyAsset, to: string, units: bigint | undefined): string {
  const amount = units ? `amount=${formatAmount(units, token.decimals)}&` : "";
  return `solana:${to}?${amount}spl-token=${token.address}`;
}

type DepositAddressProps = { keyId: string; asset: AnyAsset; units: bigint | undefined };

/** Where to send a token on Solana or Stellar. It shows only once the address can receive it. */
export function DepositAddress({ keyId, asset, units }: DepositAddressProps): ReactNode {
  const opened = useQuery({
    queryKey: ["deposit-address", keyId, assetKey(asset)],
    queryFn: () => openForDeposits(keyId, asset),
    staleTime: Infinity,
    gcTime: 0,
  });
  return (
    <Loaded query={opened}>
      {({ address }) => (
        <ScanToDeposit
          asset={asset}
          code={asset.network.family === "solana" ? solanaPayUri(asset, address, units) : address}
        >
          <CodeLine label="Deposit address" text={address} />
          {asset.network.local && (
            <div>
              <FaucetButton asset={asset} address={address} wholeTokens={10} />
            </div>
          )}
        </ScanToDeposit>
      )}
    </Loaded>
  );
}
