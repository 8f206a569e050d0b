import { encodeFunctionData, type Client } from "viem";
import { readContract } from "viem/actions";
import { coins } from "@/components/wallet/coins";
import type { CallDraft, Contract } from "@/components/wallet/contract-call";
import { describeContractError } from "@/components/wallet/contract-error";
import type { NetworkView } from "@/lib/features/instance/views";
import type { MessageView } from "@/lib/features/messages/views";
import { noteBoardAbi as abi } from "@/lib/protocol/messages/abi";
import type { TrackedDraft } from "../tracked-call";

export function boardsOf(networks: NetworkView[]): Contract[] {
  return networks.flatMap((network) => {
    const address = network.contracts.noteBoard;
    return address ? { name: "NoteBoard", address, network } : [];
  });
}

export async function noteCall(
  client: Client,
  from: Contract,
  to: Contract,
  text: string,
): Promise<TrackedDraft> {
  const args = [BigInt(to.network.chainId), text] as const;
  const fee = await readContract(client, { address: from.address, abi, functionName: "getFee", args }).catch(
    (cause: Error) => {
      throw new Error(describeContractError(cause), { cause });
    },
  );
  return {
    title: `Send a note to ${to.network.label}`,
    description: "Anyone can read it, on both networks, for good.",
    confirmLabel: "Send note",
    facts: { Note: text, "Delivery fee": coins(fee, from.network) },
    contract: from,
    value: fee,
    data: encodeFunctionData({ abi, functionName: "sendNote", args }),
  };
}

export function refuseCall(board: Contract, refusing: boolean): CallDraft {
  return {
    title: `${refusing ? "Refuse" : "Accept"} your notes on ${board.network.label}`,
    description: "This concerns only notes that you write.",
    confirmLabel: refusing ? "Refuse my notes" : "Accept my notes",
    done: refusing ? "Your next note to this board will fail." : "You can now retry a note that failed.",
    contract: board,
    data: encodeFunctionData({ abi, functionName: "setRefusing", args: [refusing] }),
  };
}

export function retryCall(network: NetworkView, { to, data }: NonNullable<MessageView["retry"]>): CallDraft {
  return {
    title: "Retry the message",
    description:
      "Its receiver is handed the same message again. Anyone may do this, and it arrives only once.",
    confirmLabel: "Retry",
    done: "The message is delivered.",
    contract: { name: "MessageProxy", address: to, network },
    data,
  };
}
