import type { ReactNode } from "react";
import { encodeFunctionData, erc20Abi, maxUint256, type Address, type Hex } from "viem";
import { readContract } from "viem/actions";
import { Loaded } from "@/components/ui/loaded";
import type { TokenView } from "@/lib/features/instance/views";
import { tokenAmount } from "./assets";
import { CallStep } from "./call-step";
import type { ContractCall } from "./contract-call";
import { useChainQuery } from "./use-chain-query";
import { useTabState } from "./use-tab-state";

/** What a call needs to be allowed to take. `unlimited` approves every amount, for Permit2. */
export type Approval = {
  token: TokenView;
  spender: Address;
  spenderName: string;
  units: bigint;
  unlimited?: boolean;
};

type ApprovedCallProps = {
  /** Names what is saved for a reload. */
  id: string;
  approval: Approval;
  call: ContractCall;
  /** Stands in for either button while nothing must be signed. */
  obstacle?: ReactNode;
  /** Stands in for the call's button while the call still lacks something. */
  preparation?: ReactNode;
  onMined: (transaction: Hex) => Promise<unknown>;
};

function approvalCall(
  { token, spender, spenderName, units, unlimited }: Approval,
  call: ContractCall,
): ContractCall {
  return {
    ...call,
    wei: "0",
    description: unlimited
      ? `First, a one-time approval lets ${spenderName} move any amount of your ${token.symbol}. It moves only what you then sign for.`
      : `First, an approval lets ${spenderName} take ${tokenAmount(units, token)} and no more.`,
    confirmLabel: `Approve ${unlimited ? spenderName : tokenAmount(units, token)}`,
    contract: { name: token.symbol, address: token.address, network: call.contract.network },
    data: encodeFunctionData({
      abi: erc20Abi,
      functionName: "approve",
      args: [spender, unlimited ? maxUint256 : units],
    }),
  };
}

/** An approval, unless the chain shows one, and then the call that spends it. A reload resumes either. */
export function ApprovedCall({
  id,
  approval,
  call,
  obstacle,
  preparation,
  onMined,
}: ApprovedCallProps): ReactNode {
  const [openApproval, approvalSlot] = useTabState<ContractCall>(`${id}.approval`);
  const [openCall, callSlot] = useTabState<ContractCall>(`${id}.call`);
  const approve = approvalCall(approval, call);
  const allowance = useChainQuery(
    approve.contract,
    ["allowance", call.from, approval.spender],
    (client) =>
      readContract(client, {
        address: approval.token.address,
        abi: erc20Abi,
        functionName: "allowance",
        args: [call.from, approval.spender],
      }),
    { refresh: "live" },
  );

  function step(allowed: bigint): ReactNode {
    // A call that the wallet was asked for may have spent the approval, which is no reason to approve again.
    const approving = !openCall && allowed < approval.units;
    const [fresh, open] = approving ? [approve, openApproval] : [call, openCall];
    return (
      <>
        <p className="border-t pt-4 text-[13px]">{fresh.description}</p>
        <CallStep
          key={approving ? "approval" : "call"}
          call={open?.transaction ? open : fresh}
          saved={approving ? approvalSlot : callSlot}
          obstacle={approving ? obstacle : (preparation ?? obstacle)}
          onMined={approving ? () => allowance.refetch() : onMined}
        />
      </>
    );
  }

  return <Loaded query={allowance}>{step}</Loaded>;
}
