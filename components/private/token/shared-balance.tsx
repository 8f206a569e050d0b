import type { ReactNode } from "react";
import { Address } from "@/components/ui/address";
import { TestMoneyBadge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Facts } from "@/components/ui/facts";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import type { Contract } from "@/components/wallet/contract-call";
import { useChainQuery } from "@/components/wallet/use-chain-query";
import { BalanceFigure } from "./balance-figure";
import { openSealed } from "./open-sealed";
import { readHolder, readToken, type Confidential } from "./read-token";
import { RequestsCard } from "./requests-card";
import { TokenTrust } from "./token-trust";
import type { SharedView } from "./view-link";

export function SharedBalance({ contract, view }: { contract: Contract; view: SharedView }): ReactNode {
  const query = useChainQuery(contract, ["token"], (client) => readToken(client, contract), {
    refresh: "never",
  });
  return (
    <>
      {!contract.network.rpcUrl && (
        <Notice tone="warning">
          This instance publishes no node for {contract.network.label}, so the balance can be read only
          through a wallet that is on that network.
        </Notice>
      )}
      <Loaded query={query}>
        {(asset) => (
          <>
            <Balance asset={asset} view={view} />
            <RequestsCard asset={asset} holder={view.holder} empty="This holder’s requests show here." />
          </>
        )}
      </Loaded>
      <TokenTrust />
    </>
  );
}

function Balance({ asset, view }: { asset: Confidential; view: SharedView }): ReactNode {
  const { network, token, contract } = asset;
  const query = useChainQuery(
    contract,
    ["holder", view.holder],
    (client) => readHolder(client, token.address, view.holder),
    { refresh: "live" },
  );
  return (
    <Card
      title={<>Balance now {network.local && <TestMoneyBadge />}</>}
      description="It is read from the chain and decrypted in this browser. The link’s key cannot spend it."
    >
      <Loaded query={query}>
        {(holder) => {
          const units = openSealed(asset, holder, view.key);
          return (
            <>
              <BalanceFigure units={units} token={token} />
              {units === undefined && (
                <Notice tone="warning">
                  This link’s key does not open the balance. The holder has changed it, or never set it. Ask
                  for a new link.
                </Notice>
              )}
            </>
          );
        }}
      </Loaded>
      <Facts
        facts={{
          Holder: <Address value={view.holder} what="the holder’s address" />,
          Token: <Address value={token.address} what="the token’s address" />,
          Network: network.label,
        }}
      />
    </Card>
  );
}
