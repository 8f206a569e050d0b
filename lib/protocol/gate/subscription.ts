import type { Receipt } from "../x402/payment";
import type { Grant, MaybePromise, Plugin } from "./plugin";

/** What one payment buys: a time, a number of calls, or whichever ends first. Routes with the same `plan` share it. */
export type Subscription = { seconds: number | null; calls: number | null; plan: string | null };

export const SUBSCRIPTION = "subscription";

/** `null` is no limit of that kind. */
export type PassCall = {
  callsLeft: number | null;
  expiresAt: string | null;
  giveBack: () => MaybePromise<void>;
};

/** The passes of one plan. Wallets are checksummed. */
export type Passes = {
  /** Counts one call against a pass of this wallet's that still has room. */
  use: (wallet: string) => Promise<PassCall | undefined>;
  /** The call that paid is the pass's first. */
  grant?: (receipt: Receipt) => Promise<void>;
};

/** Lets a wallet that has paid come back by signing in. One that pays again while its pass lasts is not charged. */
export function subscriptionPlugin(subscription: Subscription, passes: Passes): Plugin {
  const admit = async (wallet: string | undefined): Promise<Grant | undefined> => {
    const call = wallet && (await passes.use(wallet));
    if (!call) return undefined;
    const { callsLeft, expiresAt, giveBack } = call;
    const headers = {
      ...(callsLeft !== null && { "x-subscription-calls-remaining": String(callsLeft) }),
      ...(expiresAt !== null && { "x-subscription-expires": expiresAt }),
    };
    return {
      skip: true,
      free: false,
      payer: wallet,
      headers,
      meta: { subscription: true, callsLeft, expiresAt },
      giveBack,
    };
  };

  return {
    name: SUBSCRIPTION,
    wantsSignIn: true,
    beforePaymentCheck: async (_request, context) => admit(await context.signedInWallet()),
    beforeCharge: (_request, payer) => admit(payer),
    enrich402Response: (offer) =>
      void (offer.extensions[SUBSCRIPTION] = { info: subscription, schema: { type: "object" } }),
    afterSettled: (_request, receipt) => passes.grant?.(receipt),
  };
}
