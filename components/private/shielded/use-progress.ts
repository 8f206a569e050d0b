import { useEffect, useRef, useState } from "react";
import { describeWalletError } from "@/components/wallet/wallet-error";
import type { ProvingOptions, Stage } from "@/lib/sdk/shielded/types";
import { workerProver, type ProofProgress } from "./worker-prover";

export type StepName = Exclude<Stage, "proving"> | ProofProgress["stage"];

/** `at` is an index into `plan`, and `fraction` is how much of that step is done. */
export type Position = { plan: StepName[]; at: number; fraction?: number; failed?: boolean };

type Progress = {
  position: Position | null;
  run: <Result>(plan: StepName[], work: (options: ProvingOptions) => Promise<Result>) => Promise<Result>;
};

export const SPENDING: StepName[] = ["download", "witness", "prove", "relaying"];

/** Runs one of the SDK's calls and follows its stages. Leaving the page or dialog stops it. */
export function useProgress(): Progress {
  const [position, setPosition] = useState<Position | null>(null);
  const running = useRef<AbortController>(null);
  useEffect(() => () => running.current?.abort(), []);

  const run: Progress["run"] = async (plan, work) => {
    running.current = new AbortController();
    const { signal } = running.current;

    function reach(step: StepName, fraction?: number): void {
      if (plan.includes(step)) setPosition({ plan, at: plan.indexOf(step), fraction });
    }

    setPosition({ plan, at: 0 });
    try {
      const result = await work({
        url: window.location.origin,
        signal,
        onProgress: (stage) => reach(stage === "proving" ? "download" : stage),
        prover: workerProver(signal, ({ stage, fraction }) => reach(stage, fraction)),
      });
      setPosition(null);
      return result;
    } catch (cause) {
      setPosition((reached) => reached && { ...reached, failed: true });
      throw new Error(describeWalletError(cause as Error), { cause });
    }
  };
  return { position, run };
}
