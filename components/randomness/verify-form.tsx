import { useState, type ReactNode } from "react";
import type { Hex } from "viem";
import { useConfig, type Config } from "wagmi";
import { readContract } from "wagmi/actions";
import { Form } from "@/components/ui/form";
import { TextField } from "@/components/ui/text-field";
import { Timeline, type Step } from "@/components/ui/timeline";
import { useForm } from "@/components/ui/use-form";
import type { Contract } from "@/components/wallet/contract-call";
import { describeContractError } from "@/components/wallet/contract-error";
import { g1FromHex, g1ToStruct, g2FromHex } from "@/lib/protocol/bls/evm";
import { InvalidPointError } from "@/lib/protocol/bls/points";
import { randomnessFrom, verifyRandomness } from "@/lib/protocol/randomness";
import { randomnessAbi } from "@/lib/protocol/randomness-abi";
import type { Proof } from "./read-answer";

type VerifyFormProps = { sender: Contract; publicKey: string; requestId: string; proof: Proof };
type Values = Record<keyof Proof, string>;

function hexError(text: string, bytes: number): string | undefined {
  return new RegExp(`^0x[0-9a-fA-F]{${bytes * 2}}$`).test(text.trim())
    ? undefined
    : `Enter 0x and ${bytes * 2} hex digits`;
}

function checkInBrowser({ sender, publicKey, requestId }: VerifyFormProps, proof: Proof): Step {
  const claim = { ...proof, chainId: sender.network.chainId, requestId: BigInt(requestId) };
  return verifyRandomness(g2FromHex(publicKey), claim)
    ? {
        title: "Valid in this browser",
        state: "done",
        detail: "The committee’s key signed this request, and the value is the signature’s hash.",
      }
    : {
        title: "Not valid in this browser",
        state: "failed",
        detail: "This is not the value that the committee’s key gives for this request.",
      };
}

async function checkOnChain(
  config: Config,
  { sender, requestId }: VerifyFormProps,
  { signature, randomness }: Proof,
): Promise<Step> {
  const accepted = await readContract(config, {
    chainId: sender.network.chainId,
    address: sender.address,
    abi: randomnessAbi,
    functionName: "verify",
    args: [BigInt(requestId), g1ToStruct(g1FromHex(signature))],
  });
  if (!accepted) return refused("The contract refuses the signature.");
  if (randomnessFrom(signature) !== randomness.toLowerCase())
    return refused("The contract accepts the signature, but the value is not its hash.");
  return {
    title: "Valid on chain",
    state: "done",
    detail: `${sender.name} accepts the signature under the key that it holds.`,
  };
}

function refused(detail: string): Step {
  return { title: "Not valid on chain", state: "failed", detail };
}

function unchecked(error: Error): Step {
  if (error instanceof InvalidPointError) return refused("The signature is not a point on the curve.");
  return { title: "Not checked on chain", state: "waiting", detail: describeContractError(error) };
}

export function VerifyForm(props: VerifyFormProps): ReactNode {
  const config = useConfig();
  const [verdict, setVerdict] = useState<{ of: Values; steps: Step[] } | null>(null);
  const form = useForm({
    initial: props.proof as Values,
    check: ({ signature, randomness }) => ({
      signature: hexError(signature, 64),
      randomness: hexError(randomness, 32),
    }),
    async send(values) {
      const proof = {
        signature: values.signature.trim() as Hex,
        randomness: values.randomness.trim() as Hex,
      };
      return {
        of: values,
        steps: [checkInBrowser(props, proof), await checkOnChain(config, props, proof).catch(unchecked)],
      };
    },
    onSuccess: setVerdict,
  });
  return (
    <Form form={form} submitLabel="Verify">
      <TextField
        label="Value"
        code
        rows={2}
        hint="As it is on chain. Put in the one you were given, or change a digit to see it fail."
        {...form.field("randomness")}
      />
      <TextField label="Signature" code rows={3} {...form.field("signature")} />
      <div aria-live="polite" className="empty:-mt-4">
        {verdict?.of === form.values && <Timeline label="Checks" steps={verdict.steps} />}
      </div>
    </Form>
  );
}
