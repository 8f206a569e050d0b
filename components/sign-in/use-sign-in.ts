import { useEffect, useRef, useState } from "react";
import { useConfig, type Connector } from "wagmi";
import { useInstance } from "@/components/api/instance";
import { startSession } from "@/components/api/session";
import { describeWalletError } from "@/components/wallet/wallet-error";
import { signIn, type SignInStep } from "./sign-in";

/** Set while a wallet prompt is open, so that a reload can say what it cut short. */
const UNDER_WAY_KEY = "meterlock.signing-in";
const INTERRUPTED = "The page reloaded before you signed. Close any open wallet prompt, then try again.";

export type SignInFlow = {
  step: SignInStep | null;
  problem: string | null;
  start: (connector: Connector) => Promise<void>;
  cancel: () => void;
};

export function useSignIn(): SignInFlow {
  const config = useConfig();
  const { origin } = useInstance();
  const [step, setStep] = useState<SignInStep | null>(null);
  const [problem, setProblem] = useState(() => (sessionStorage.getItem(UNDER_WAY_KEY) ? INTERRUPTED : null));
  const attempt = useRef<AbortController>(null);
  useEffect(() => {
    sessionStorage.removeItem(UNDER_WAY_KEY);
    return () => attempt.current?.abort();
  }, []);

  function finish(): void {
    attempt.current?.abort();
    sessionStorage.removeItem(UNDER_WAY_KEY);
    setStep(null);
  }

  async function start(connector: Connector): Promise<void> {
    attempt.current = new AbortController();
    const { signal } = attempt.current;
    sessionStorage.setItem(UNDER_WAY_KEY, "true");
    setProblem(null);
    try {
      const session = await signIn({ config, connector, origin, signal, onStep: setStep });
      if (signal.aborted) return;
      finish();
      startSession(session);
    } catch (error) {
      if (signal.aborted) return;
      finish();
      setProblem(describeWalletError(error as Error));
    }
  }

  return { step, problem, start, cancel: finish };
}
