import { useMutation } from "@tanstack/react-query";
import { Dices } from "lucide-react";
import type { ReactNode } from "react";
import { encodeFunctionData } from "viem";
import { useConfig, type Config } from "wagmi";
import { readContract } from "wagmi/actions";
import { findContract } from "@/components/chain-requests/committee-frame";
import { PAY_DIRECTLY, PaymentField, quotePayment } from "@/components/chain-requests/payment-field";
import { quoteRequest } from "@/components/chain-requests/quote-request";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Form } from "@/components/ui/form";
import { toastError } from "@/components/ui/toast";
import { useForm } from "@/components/ui/use-form";
import { coins } from "@/components/wallet/coins";
import type { CallDraft, Contract } from "@/components/wallet/contract-call";
import { useReview } from "@/components/wallet/contract-calls";
import { randomnessAbi } from "@/lib/protocol/randomness-abi";
import { diceAbi } from "./read-answer";

async function draftRequest(config: Config, sender: Contract, subId: string): Promise<CallDraft> {
  return {
    title: "Request a random value",
    description: "The committee answers on chain, a few blocks later.",
    confirmLabel: "Send request",
    done: "The request is on chain. Its value will show in the list.",
    ...(await quotePayment(config, sender, subId)),
    contract: sender,
    data: encodeFunctionData({
      abi: randomnessAbi,
      functionName: "requestRandomnessWithSubscription",
      args: [0, BigInt(subId)],
    }),
  };
}

async function draftRoll(config: Config, sender: Contract, dice: Contract): Promise<CallDraft> {
  const { address, network } = dice;
  const callbackGas = await readContract(config, {
    chainId: network.chainId,
    address,
    abi: diceAbi,
    functionName: "CALLBACK_GAS",
  });
  const value = await quoteRequest(config, sender, callbackGas);
  return {
    title: "Roll the dice",
    description:
      "An example contract asks for a value, and turns it into a face from 1 to 6. Nothing is at stake.",
    confirmLabel: "Roll",
    done: "The die is in the air. Its face will show in the list.",
    facts: { Fee: `Up to ${coins(value, network)}. You can claim what is not used.` },
    contract: dice,
    value,
    data: encodeFunctionData({ abi: diceAbi, functionName: "roll" }),
  };
}

export function DrawCard({ sender }: { sender: Contract }): ReactNode {
  const config = useConfig();
  const review = useReview();
  const dice = findContract(sender.network, "dice");
  const form = useForm({
    initial: { subId: PAY_DIRECTLY },
    send: ({ subId }) => draftRequest(config, sender, subId),
    onSuccess: review,
  });
  const rolling = useMutation({
    mutationFn: (contract: Contract) => draftRoll(config, sender, contract),
    onSuccess: review,
    onError: toastError,
  });
  const roll = dice && (
    <Button icon={Dices} busy={rolling.isPending} onClick={() => rolling.mutate(dice)}>
      Roll the dice
    </Button>
  );
  return (
    <Card title="Draw" description="32 random bytes, or a die. Your wallet always pays for the die.">
      <Form form={form} submitLabel="Request a value" actions={roll}>
        <PaymentField sender={sender} {...form.field("subId")} />
      </Form>
    </Card>
  );
}
