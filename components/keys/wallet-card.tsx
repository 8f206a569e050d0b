import { ArrowDownLeft, ArrowUpRight } from "lucide-react";
import { useState, type ReactNode } from "react";
import { getAddress } from "viem";
import { useInstance } from "@/components/api/instance";
import { useResource } from "@/components/api/use-resource";
import { Address } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { CodeLine } from "@/components/ui/code-line";
import { Facts } from "@/components/ui/facts";
import { Loaded } from "@/components/ui/loaded";
import { dollars, Money } from "@/components/ui/money";
import { assetKey, assetName, assetsOf, isDollar, isOnEvm } from "@/components/wallet/assets";
import { FaucetButton } from "@/components/wallet/faucet-button";
import type { BalanceView, MeteredKeyView } from "@/lib/features/metered/views";
import { savedDeposit } from "./deposit";
import { openForDeposits } from "./deposit-address";
import { DepositDialog } from "./deposit-dialog";
import { LowBalanceBadge, LowBalanceMark } from "./low-balance";
import { keyPath } from "./use-keys";
import { WithdrawDialog } from "./withdraw-dialog";

export function WalletCard({ meteredKey }: { meteredKey: MeteredKeyView }): ReactNode {
  const { local, networks, allNetworks } = useInstance();
  const balance = useResource<BalanceView>(`${keyPath(meteredKey.id)}/balance`, { live: true });
  const [withdrawing, setWithdrawing] = useState(false);
  const { address } = meteredKey.wallets.evm;
  const [depositing, setDepositing] = useState(() => savedDeposit(getAddress(address)).read() !== null);
  const takesDeposits = meteredKey.status !== "revoked";
  const assets = assetsOf(allNetworks).filter(isDollar);
  const symbols = new Set(assets.filter(isOnEvm).map(({ token }) => token.symbol));
  const evmNetworks = networks.map(({ label }) => label).join(" or ");
  const actions = (
    <>
      {takesDeposits && (
        <Button size="sm" icon={ArrowDownLeft} onClick={() => setDepositing(true)}>
          Deposit
        </Button>
      )}
      <Button
        size="sm"
        icon={ArrowUpRight}
        disabled={!balance.data?.totalBalance}
        onClick={() => setWithdrawing(true)}
      >
        Withdraw
      </Button>
    </>
  );
  return (
    <Card
      title={<>Wallet {balance.data && <LowBalanceBadge meteredKey={meteredKey} balance={balance.data} />}</>}
      actions={actions}
    >
      <Loaded query={balance}>
        {({ totalBalance, balances }) => (
          <div>
            <p className="text-3xl font-semibold tracking-tight">
              <span className="sr-only">Total balance </span>
              <Money usd={totalBalance} />
            </p>
            <ul aria-label="Balances" className="mt-2 divide-y text-[13px]">
              {assets.map((asset) => (
                <li key={assetKey(asset)} className="flex min-h-11 items-center gap-3 py-1">
                  <span className="mr-auto">{assetName(asset)}</span>
                  <TokenBalance funds={balances[asset.network.name]?.tokens[asset.token.symbol]} />
                  {local && takesDeposits && (
                    <FaucetButton
                      asset={asset}
                      address={meteredKey.wallets[asset.network.family]?.address ?? ""}
                      wholeTokens={10}
                      prepare={isOnEvm(asset) ? undefined : () => openForDeposits(meteredKey.id, asset)}
                    />
                  )}
                </li>
              ))}
            </ul>
          </div>
        )}
      </Loaded>
      {takesDeposits && (
        <div>
          <CodeLine label="EVM deposit address" text={address} />
          <p className="mt-1.5 text-xs text-muted">
            {local
              ? `For ${evmNetworks}. Never send real funds here.`
              : `Send only ${[...symbols].join(" or ")}, on ${evmNetworks}.`}{" "}
            The wallet needs no gas.
          </p>
        </div>
      )}
      {takesDeposits && <OtherWallets wallets={meteredKey.wallets} />}
      {takesDeposits && <LowBalanceMark meteredKey={meteredKey} />}
      {depositing && <DepositDialog meteredKey={meteredKey} onClose={() => setDepositing(false)} />}
      {withdrawing && balance.data && (
        <WithdrawDialog
          meteredKey={meteredKey}
          balances={balance.data.balances}
          onClose={() => setWithdrawing(false)}
        />
      )}
    </Card>
  );
}

function OtherWallets({ wallets: { solana, stellar } }: Pick<MeteredKeyView, "wallets">): ReactNode {
  if (!solana && !stellar) return null;
  return (
    <div>
      <Facts
        facts={{
          "Solana wallet": solana ? <Address value={solana.address} what="Solana address" /> : null,
          "Stellar wallet": stellar ? <Address value={stellar.address} what="Stellar address" /> : null,
        }}
      />
      <p className="mt-1.5 text-xs text-muted">
        Before you send anything there, choose the token under Deposit. That opens its account.
      </p>
    </div>
  );
}

function TokenBalance({ funds }: { funds: { balance: number; held: number } | undefined }): ReactNode {
  if (!funds) return <span className="text-muted">Unknown</span>;
  return (
    <span className="text-right font-medium">
      <Money usd={funds.balance} />
      {funds.held > 0 && (
        <span className="block text-xs font-normal text-warning">{dollars(funds.held)} held</span>
      )}
    </span>
  );
}
