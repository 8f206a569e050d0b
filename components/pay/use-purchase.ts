import { useEffect, useEffectEvent, useRef, useState } from "react";
import type { Address } from "viem";
import { useConfig } from "wagmi";
import { useInstance } from "@/components/api/instance";
import { tabSlot } from "@/components/wallet/tab-storage";
import type { PaywallCall } from "./paywall-call";
import { ask, pay, present, type Attempt, type PurchaseState } from "./purchase";
import type { Quote } from "./quote";
import { signIn } from "./sign-in";
import type { SignedPayment } from "./sign-payment";

export type Purchase = {
  state: PurchaseState;
  /** Whether a signed payment is still open. Until it is not, nothing else can be asked or signed. */
  committed: boolean;
  ask: (call: PaywallCall) => void;
  pay: (quote: Quote, payer: string) => void;
  signIn: (quote: Quote, wallet: Address) => void;
  /** Stops waiting for the wallet. A signature that comes later is dropped unsent. */
  cancel: (quote: Quote) => void;
  presentAgain: (payment: SignedPayment) => void;
  giveUp: (payment: SignedPayment) => void;
};

/** Buys one answer with the connected wallet. A payment saved under `name` resumes; otherwise `firstCall` is made. */
export function usePurchase(name: string, firstCall?: PaywallCall): Purchase {
  const config = useConfig();
  const { allNetworks: networks } = useInstance();
  const [state, setState] = useState<PurchaseState>({ step: "idle" });
  const current = useRef<AbortController>(null);
  const saved = tabSlot<SignedPayment>(`payment.${name}`);

  function begin(): Attempt {
    current.current?.abort();
    current.current = new AbortController();
    const { signal } = current.current;
    return { config, networks, saved, signal, show: (next) => signal.aborted || setState(next) };
  }

  const start = useEffectEvent(() => {
    const payment = saved.read();
    if (payment) void present(begin(), payment);
    else if (firstCall) void ask(begin(), firstCall);
  });
  useEffect(() => {
    start();
    return () => current.current?.abort();
  }, []);

  return {
    state,
    committed:
      state.step === "presenting" ||
      state.step === "undecided" ||
      (state.step === "failed" && state.charged !== false),
    ask: (call) => void ask(begin(), call),
    pay: (quote, payer) => void pay(begin(), quote, payer),
    signIn: (quote, wallet) => void signIn(begin(), quote, wallet),
    cancel: (quote) => begin().show({ step: "offered", quote }),
    presentAgain: (payment) => void present(begin(), payment),
    giveUp({ quote }) {
      saved.clear();
      begin().show({ step: "offered", quote });
    },
  };
}
