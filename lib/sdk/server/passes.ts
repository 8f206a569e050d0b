import type { MaybePromise } from "@/lib/protocol/gate/plugin";
import type { PassCall } from "@/lib/protocol/gate/subscription";
import { callGateway, type Gateway } from "./send-json";

/** `wallet` is checksummed. `null` is no limit of that kind. */
export type NewPass = {
  plan: string;
  wallet: string;
  transaction: string;
  seconds: number | null;
  calls: number | null;
};

/** Where subscriptions are kept. It must outlive the process, as buyers have paid for what it holds. */
export type PassStore = {
  /** The call that paid counts as the first. A repeat with the same plan, wallet and transaction must add nothing. */
  grant: (pass: NewPass) => MaybePromise<void>;
  /** Counts one call, atomically, against a pass that still has room. */
  use: (plan: string, wallet: string) => MaybePromise<PassCall | undefined>;
  /** True the first time only, for five minutes. Without it each process keeps its own record of used sign-ins. */
  spendNonce?: (nonce: string) => MaybePromise<boolean>;
};

type Used = { pass: { id: string; callsLeft: number | null; expiresAt: string | null } | null };

export function gatewayPasses(gateway: Gateway): PassStore {
  return {
    grant: (pass) => callGateway(gateway, "/v1/passes", pass),
    use: async (plan, wallet) => {
      const { pass } = await callGateway<Used>(gateway, "/v1/passes/use", { plan, wallet });
      if (!pass) return undefined;
      const giveBack = (): Promise<void> =>
        callGateway(gateway, `/v1/passes/${encodeURIComponent(pass.id)}/give-back`, {});
      return { callsLeft: pass.callsLeft, expiresAt: pass.expiresAt, giveBack };
    },
    spendNonce: async (nonce) =>
      (await callGateway<{ fresh: boolean }>(gateway, "/v1/passes/nonces", { nonce })).fresh,
  };
}
