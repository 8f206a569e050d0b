import { useMutation, useQuery, type UseQueryResult } from "@tanstack/react-query";
import { useState } from "react";
import type { Address } from "viem";
import { useConfig } from "wagmi";
import { switchNetwork } from "@/components/wallet/switch-network";
import { describeWalletError } from "@/components/wallet/wallet-error";
import { whileAccountIs } from "@/components/wallet/while-account-is";
import { awaitDeposit, savedDeposit, sendDeposit, type Deposit, type DepositOutcome } from "./deposit";

export type DepositFlow = {
  step: "review" | "switching" | "confirming" | "sent";
  problem: string | null;
  transaction: Deposit["transaction"];
  outcome: UseQueryResult<DepositOutcome>;
  send: (from: Address) => void;
};

const INTERRUPTED =
  "Your wallet was still asking when you left. If you confirmed there, the deposit is on its way: check the wallet’s activity before you send again.";

/** Wallets and nodes have no common code for it, only these phrases. */
const NO_GAS = /insufficient funds|exceeds the balance of the account|gas required exceeds allowance/i;

function explain(error: Error, { network }: Deposit): string {
  return NO_GAS.test(error.message)
    ? `This account has too little gas on ${network.label}. Nothing was sent.`
    : describeWalletError(error);
}

/** Takes a reviewed deposit through the wallet and onto the chain. One that was already sent is only awaited. */
export function useDeposit(deposit: Deposit): DepositFlow {
  const config = useConfig();
  const saved = savedDeposit(deposit.to);
  const [interrupted] = useState(() => saved.read() !== null && !deposit.transaction);
  const [prompt, setPrompt] = useState<"switching" | "confirming">("switching");
  const [transaction, setTransaction] = useState(deposit.transaction);

  // It outlives the wait for the prompt, because a wallet may still send after its account has changed.
  async function sendAndRemember(from: Address): Promise<void> {
    saved.save(deposit);
    const hash = await sendDeposit(config, deposit, from).catch((error: unknown) => {
      if (!saved.read()?.transaction) saved.clear();
      throw error;
    });
    saved.save({ ...deposit, transaction: hash });
    setTransaction(hash);
  }

  const sending = useMutation({
    async mutationFn(from: Address): Promise<void> {
      setPrompt("switching");
      await whileAccountIs(config, from, switchNetwork(config, deposit.network));
      setPrompt("confirming");
      await whileAccountIs(config, from, sendAndRemember(from));
    },
  });

  const outcome = useQuery({
    queryKey: ["deposit", transaction],
    enabled: transaction !== undefined,
    staleTime: Infinity,
    gcTime: 0,
    async queryFn(): Promise<DepositOutcome> {
      if (!transaction) throw new Error("Nothing was sent.");
      const result = await awaitDeposit(config, deposit, transaction);
      if (saved.read()?.transaction === transaction) saved.clear();
      return result;
    },
  });

  return {
    step: transaction ? "sent" : sending.isPending ? prompt : "review",
    problem: sending.error
      ? explain(sending.error, deposit)
      : interrupted && sending.isIdle
        ? INTERRUPTED
        : null,
    transaction,
    outcome,
    send: sending.mutate,
  };
}
