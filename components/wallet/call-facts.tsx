import type { ReactNode } from "react";
import { Address } from "@/components/ui/address";
import { TestMoneyBadge } from "@/components/ui/badge";
import { Facts } from "@/components/ui/facts";
import { coins, coinSymbol } from "./coins";
import type { ContractCall } from "./contract-call";

/** What a user should know before signing a call. */
export function CallFacts({ call }: { call: ContractCall }): ReactNode {
  const { name, address, network } = call.contract;
  return (
    <Facts
      facts={{
        ...call.facts,
        "You send":
          call.wei === "0"
            ? `No ${coinSymbol(network)}, only gas`
            : `${coins(BigInt(call.wei), network)}, plus gas`,
        Network: (
          <>
            {network.label} {network.local && <TestMoneyBadge />}
          </>
        ),
        Contract: (
          <>
            {name} <Address value={address} what="the contract’s address" />
          </>
        ),
        From: <Address value={call.from} what="your address" />,
      }}
    />
  );
}
