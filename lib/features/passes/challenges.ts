import { lt } from "drizzle-orm";
import { oncePer } from "@/lib/core/async/memoize";
import { isSignedByKey, isSignedByWallet } from "@/lib/core/auth/verify-message";
import type { Core } from "@/lib/core/core";
import { secondsFromNow } from "@/lib/core/db/columns";
import type { Task } from "@/lib/core/jobs";
import { CHALLENGE_SECONDS, type SignIn } from "@/lib/protocol/gate/check-sign-in";
import { spentChallenges } from "./tables";

export const forgetChallenges: Task<Core> = {
  name: "forget_challenges",
  schedule: "41 * * * *",
  run: async ({ background }) => {
    // Replicas' clocks may differ from the database's.
    await background.db
      .delete(spentChallenges)
      .where(lt(spentChallenges.createdAt, secondsFromNow(-4 * CHALLENGE_SECONDS)));
  },
};

/** True the first time only. */
export async function spendChallenge({ db }: Core, owner: string, nonce: string): Promise<boolean> {
  return (
    (
      await db
        .insert(spentChallenges)
        .values({ id: `${owner} ${nonce}` })
        .onConflictDoNothing()
    ).rowCount === 1
  );
}

/** How the hosted paywall has a wallet sign in. Each replica takes the others' challenges, even during a rotation. */
export const hostedSignIn = oncePer(async (core: Core): Promise<SignIn> => {
  const [secret, ...otherSecrets] = await core.vault.derive("meterlock sign-in challenges");
  return {
    secret: secret as Buffer,
    otherSecrets,
    verifySignature: async (signed, chainId) => {
      const client = core.evm.find(({ chain }) => chain.network.id === chainId)?.chain.client;
      return client ? isSignedByWallet(client, signed) : isSignedByKey(signed);
    },
    spendNonce: (nonce) => spendChallenge(core, "paywall", nonce),
  };
});
