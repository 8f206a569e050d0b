import { setTimeout as sleep } from "node:timers/promises";
import type { Core } from "@/lib/core/core";
import { HoldRefusedError } from "@/lib/core/ledger/ledger";
import { verifyAndBind } from "@/lib/features/facilitator/bind-payment";
import { type Claim, claimPayment, PaymentInUseError } from "@/lib/features/facilitator/claim-payment";
import { findPayment, isTaken, type Purchase } from "@/lib/features/facilitator/find-payment";
import {
  addPass,
  countPasses,
  giveBackPassCall,
  type Holder,
  spendPassCall,
} from "@/lib/features/passes/keep-passes";
import type { Plugin } from "@/lib/protocol/gate/plugin";
import { type Subscription, subscriptionPlugin } from "@/lib/protocol/gate/subscription";
import type { Call } from "./call-origin";
import type { Served } from "./sale";

const POLL_MS = 250;

function holderOf({ api, endpoint }: Call, { plan }: Subscription, wallet: string): Holder {
  return { scope: api.id, plan: plan ?? `${endpoint.method} ${endpoint.path}`, wallet };
}

/** It grants nothing: a pass is written with its payment's claim, so that no crash can come between the two. */
export function hostedSubscription(core: Core, call: Call, subscription: Subscription): Plugin {
  return subscriptionPlugin(subscription, {
    use: async (wallet) => {
      const pass = await spendPassCall(core, holderOf(call, subscription, wallet));
      return (
        pass && {
          ...pass,
          giveBack: async () => void (await giveBackPassCall(core, call.api.account, pass.id)),
        }
      );
    },
  });
}

/** Claims a payment for a new pass. If its wallet has one, or is buying one in another request, that is used instead. */
export async function claimPassOrServe(
  core: Core,
  call: Call,
  subscription: Subscription,
  purchase: Purchase,
  serveUncharged: (payer: string) => Promise<Served | undefined>,
): Promise<Claim | Served> {
  const holder = holderOf(call, subscription, purchase.authorization.payer);
  const { seconds, calls } = subscription;
  const deadline = Date.now() + core.config.settleWaitMs;
  while (Date.now() < deadline && !call.request.signal.aborted) {
    // Read before looking for a pass, so that one which is settled in between takes the turn that is asked for below.
    const turn = `pass ${holder.scope} ${holder.wallet} ${await countPasses(core, holder)} ${holder.plan}`;
    // A payment that was sent is public, and so proves nothing about who presents it.
    if (!isTaken(await findPayment(core, purchase))) {
      await verifyAndBind(core, purchase);
      const served = await serveUncharged(holder.wallet);
      if (served) return served;
    }
    const alongside: Purchase["alongside"] = async (tx, { paymentId, holdId }) => {
      await addPass(tx, {
        ...holder,
        account: call.api.account,
        paymentId,
        reference: holdId,
        seconds,
        calls,
      });
      return [{ counter: turn, amount: 1n, cap: 1n }];
    };
    try {
      return await claimPayment(core, { ...purchase, alongside }, "later");
    } catch (error) {
      if (!(error instanceof HoldRefusedError)) throw error;
      await sleep(POLL_MS);
    }
  }
  throw new PaymentInUseError();
}
