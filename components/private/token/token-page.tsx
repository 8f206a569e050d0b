"use client";

import { EyeOff } from "lucide-react";
import type { ReactNode } from "react";
import { parseEventLogs } from "viem";
import { useConfig } from "wagmi";
import { useInstance } from "@/components/api/instance";
import { useSession } from "@/components/api/use-session";
import { Loaded } from "@/components/ui/loaded";
import { useUrlState } from "@/components/ui/use-url-state";
import type { Contract } from "@/components/wallet/contract-call";
import { ContractCalls } from "@/components/wallet/contract-calls";
import { useChainQuery } from "@/components/wallet/use-chain-query";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";
import { Columns } from "../columns";
import { FeatureFrame } from "../feature-frame";
import { readLogs } from "../read-logs";
import { useTrackedCall } from "../tracked-call";
import { BalanceCard } from "./balance-card";
import { FeesCard } from "./fees-card";
import { readStanding, readToken, tokenContract, type Confidential } from "./read-token";
import { RequestDialog } from "./request-dialog";
import { RequestsCard } from "./requests-card";
import { TokenTrust } from "./token-trust";
import { ViewKeyCard } from "./view-key-card";

const LACKING = {
  icon: EyeOff,
  title: "This instance has no confidential token",
  remedy: "It needs a committee and the token’s contract. Whoever runs the instance can set them up.",
};

export function TokenPage(): ReactNode {
  const networks = useInstance().networks.filter(tokenContract);
  return (
    <ContractCalls>
      <FeatureFrame networks={networks} lacking={LACKING}>
        {(network) => {
          const contract = tokenContract(network);
          return contract && <Token contract={contract} />;
        }}
      </FeatureFrame>
    </ContractCalls>
  );
}

function Token({ contract }: { contract: Contract }): ReactNode {
  const query = useChainQuery(contract, ["token"], (client) => readToken(client, contract), {
    refresh: "never",
  });
  return <Loaded query={query}>{(asset) => <Holding asset={asset} />}</Loaded>;
}

function Holding({ asset }: { asset: Confidential }): ReactNode {
  const config = useConfig();
  const { address } = useSession();
  const [requestId, follow] = useUrlState("request");
  const query = useChainQuery(
    asset.contract,
    ["standing", address],
    (client) => readStanding(client, asset, address),
    { refresh: "live" },
  );
  const { review, dialog } = useTrackedCall(`confidential.${asset.network.id}`, {
    async onMined(transaction) {
      const logs = await readLogs(config, asset.contract, transaction);
      const [queued] = parseEventLogs({ abi, eventName: "RequestQueued", logs });
      if (!queued) throw new Error("The transaction queued no request.");
      follow(String(queued.args.id));
    },
  });
  const caller = query.data && { asset, standing: query.data };
  const aside = (
    <>
      {caller && <ViewKeyCard caller={caller} onRequest={review} />}
      {caller && <FeesCard caller={caller} />}
      <TokenTrust />
    </>
  );
  return (
    <Columns aside={aside}>
      <Loaded query={query}>
        {(standing) => <BalanceCard caller={{ asset, standing }} onRequest={review} />}
      </Loaded>
      <RequestsCard
        asset={asset}
        holder={address}
        empty={`Make a view key, then ${asset.underlying ? `wrap some ${asset.underlying.token.symbol}` : "have tokens sent to you"}.`}
        onOpen={(id) => follow(String(id))}
      />
      {dialog}
      {!dialog && /^\d{1,20}$/.test(requestId) && (
        <RequestDialog key={requestId} asset={asset} id={BigInt(requestId)} onClose={() => follow("")} />
      )}
    </Columns>
  );
}
