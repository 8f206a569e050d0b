import { useMutation, useQuery, useQueryClient, type UseQueryResult } from "@tanstack/react-query";
import { useState } from "react";
import type { Hex } from "viem";
import { useConfig } from "wagmi";
import { sendTransaction } from "wagmi/actions";
import { ACCOUNT_QUERIES } from "@/components/api/use-resource";
import { awaitCall, savedCall, tryCall, type CallOutcome, type ContractCall } from "./contract-call";
import { describeContractError } from "./contract-error";
import { switchNetwork } from "./switch-network";
import type { TabSlot } from "./tab-storage";
import { whileAccountIs } from "./while-account-is";

export type CallFlow = {
  step: "review" | "switching" | "confirming" | "sent";
  problem: string | null;
  transaction: Hex | undefined;
  outcome: UseQueryResult<CallOutcome>;
  send: () => void;
  /** Goes back to the review after a transaction that failed. */
  reset: () => void;
};

export type CallOptions = {
  saved?: TabSlot<ContractCall>;
  /** Runs once the wallet has sent it. */
  onSent?: (transaction: Hex) => void;
  /** Runs after a success, while a reload would still resume the call. */
  onMined?: (transaction: Hex) => Promise<unknown>;
};

const INTERRUPTED =
  "Your wallet was still asking when you left. If you confirmed there, this is on its way: check the wallet’s activity before you send again.";

/** Takes a reviewed call through the wallet and onto the chain. One that was already sent is only awaited. */
export function useContractCall(
  call: ContractCall,
  { saved = savedCall, onSent, onMined }: CallOptions = {},
): CallFlow {
  const config = useConfig();
  const queries = useQueryClient();
  const { contract, from, data } = call;
  const [interrupted] = useState(() => saved.read()?.data === data && !call.transaction);
  const [prompt, setPrompt] = useState<"switching" | "confirming">("switching");
  const [transaction, setTransaction] = useState(call.transaction);

  // It outlives the wait for the prompt, because a wallet may still send after its account has changed.
  async function sendAndRemember(): Promise<void> {
    saved.save(call);
    const request = { account: from, chainId: contract.network.chainId, to: contract.address, data };
    const gas = call.gas === undefined ? undefined : BigInt(call.gas);
    const hash = await sendTransaction(config, { ...request, gas, value: BigInt(call.wei) }).catch(
      (error: unknown) => {
        if (!saved.read()?.transaction) saved.clear();
        throw error;
      },
    );
    saved.save({ ...call, transaction: hash });
    setTransaction(hash);
    onSent?.(hash);
  }

  const sending = useMutation({
    async mutationFn(): Promise<void> {
      setPrompt("switching");
      await whileAccountIs(config, from, switchNetwork(config, contract.network));
      if (call.gas === undefined) await tryCall(config, call);
      setPrompt("confirming");
      await whileAccountIs(config, from, sendAndRemember());
    },
  });

  const outcome = useQuery({
    queryKey: ["contract-call", transaction],
    enabled: transaction !== undefined,
    staleTime: Infinity,
    gcTime: 0,
    async queryFn(): Promise<CallOutcome> {
      if (!transaction) throw new Error("Nothing was sent.");
      const result = await awaitCall(config, call, transaction);
      if (!result.failure) await onMined?.(result.transaction);
      if (saved.read()?.transaction === transaction) saved.clear();
      void queries.invalidateQueries({ queryKey: [ACCOUNT_QUERIES] });
      return result;
    },
  });

  const leftOver = interrupted && sending.isIdle ? INTERRUPTED : null;
  return {
    step: transaction ? "sent" : sending.isPending ? prompt : "review",
    problem: sending.error ? describeContractError(sending.error) : leftOver,
    transaction,
    outcome,
    send: () => sending.mutate(),
    reset: () => setTransaction(undefined),
  };
}
