import type { ReactNode } from "react";
import { encodeFunctionData, stringToBytes } from "viem";
import { useConfig, type Config } from "wagmi";
import { Card } from "@/components/ui/card";
import { Form } from "@/components/ui/form";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import type { CallDraft, Contract } from "@/components/wallet/contract-call";
import { useReview } from "@/components/wallet/contract-calls";
import { blocklockAbi, ciphertextToStruct } from "@/lib/protocol/timelock/abi";
import { encodeCondition } from "@/lib/protocol/timelock/condition";
import { encrypt, MAX_MESSAGE_BYTES } from "@/lib/protocol/timelock/ibe";
import { InvalidTimeError, parseUnlockTime } from "@/lib/protocol/timelock/unlock-time";
import { getLock } from "@/lib/sdk/timelock/instance";
import { describeCondition } from "./describe-condition";
import { PAY_DIRECTLY, PaymentField, quotePayment } from "./payment-field";
import { futureHeightError } from "./typed-height";

type Values = { message: string; kind: "time" | "height"; time: string; height: string; subId: string };

const INITIAL: Values = { message: "", kind: "time", time: "2m", height: "", subId: PAY_DIRECTLY };
const KINDS = [
  { value: "time", label: "A time" },
  { value: "height", label: "A block" },
] as const;

function messageError(message: string): string | undefined {
  const { length } = stringToBytes(message);
  if (length === 0) return "Write a message";
  return length > MAX_MESSAGE_BYTES
    ? `This is ${length} bytes, and ${MAX_MESSAGE_BYTES} fit on chain`
    : undefined;
}

function timeError(text: string): string | undefined {
  try {
    parseUnlockTime(text);
    return undefined;
  } catch (error) {
    if (error instanceof InvalidTimeError) return error.message;
    throw error;
  }
}

async function draftRequest(config: Config, sender: Contract, values: Values): Promise<CallDraft> {
  const until = values.kind === "time" ? parseUnlockTime(values.time) : BigInt(values.height);
  const lock = await getLock({ url: window.location.origin, network: sender.network.id }, until);
  const ciphertext = ciphertextToStruct(encrypt(lock, stringToBytes(values.message)));
  const { value, facts } = await quotePayment(config, sender, values.subId);
  return {
    title: "Put a sealed message on chain",
    description: "Once it opens, anyone can read it, for good. It cannot be taken back.",
    confirmLabel: "Send request",
    done: "The message is on chain, and opens by itself.",
    facts: { "Opens at": describeCondition(lock.condition), ...facts },
    contract: sender,
    value,
    data: encodeFunctionData({
      abi: blocklockAbi,
      functionName: "requestBlocklockWithSubscription",
      args: [0, BigInt(values.subId), encodeCondition(lock.condition), ciphertext],
    }),
  };
}

export function SealMessageCard({ sender, height }: { sender: Contract; height: number }): ReactNode {
  const config = useConfig();
  const form = useForm({
    initial: INITIAL,
    check: (values) => ({
      message: messageError(values.message),
      [values.kind]:
        values.kind === "time" ? timeError(values.time) : futureHeightError(values.height, height),
    }),
    send: (values) => draftRequest(config, sender, values),
    onSuccess: useReview(),
  });
  return (
    <Card
      title="Seal a message on chain"
      description="It is encrypted in this browser. When its time comes, the committee puts the key on chain."
    >
      <Form form={form} submitLabel="Review request">
        <TextField
          label="Message"
          rows={2}
          hint={`Up to ${MAX_MESSAGE_BYTES} bytes.`}
          {...form.field("message")}
        />
        <div className="grid grid-cols-1 gap-4 md:grid-cols-[9rem_1fr_1fr]">
          <SelectField label="Opens at" options={KINDS} {...form.field("kind")} />
          {form.values.kind === "time" ? (
            <TextField
              label="Time"
              code
              hint="A wait such as 1h 30m, or a date such as 2030-01-31 12:00 UTC."
              {...form.field("time")}
            />
          ) : (
            <TextField label="Block" code hint={`Later than ${height}.`} {...form.field("height")} />
          )}
          <PaymentField sender={sender} {...form.field("subId")} />
        </div>
      </Form>
    </Card>
  );
}
