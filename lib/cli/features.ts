import type { Config } from "@/lib/core/config/config";
import type { Feature } from "@/lib/core/feature";
import { account } from "@/lib/features/account";
import { activity } from "@/lib/features/activity";
import { admin } from "@/lib/features/admin";
import { agents } from "@/lib/features/agents";
import { agentOrMeteredKey } from "@/lib/features/agents/agent-spender";
import { demo } from "@/lib/features/demo";
import { facilitator } from "@/lib/features/facilitator";
import { instance } from "@/lib/features/instance";
import { metered } from "@/lib/features/metered";

import { paywall } from "@/lib/features/paywall";
import { randomness } from "@/lib/features/randomness";
import { timelock } from "@/lib/features/timelock";
import { webhooks } from "@/lib/features/webhooks";

/** Everything that an instance with this configuration runs. */
export function featuresFor({ local }: Config): Feature[] {
  // Listeners run in this order, and agents read what metered has just decided.
  const features = [
    account,
    facilitator,
    paywall,
    metered(agentOrMeteredKey),
    agents,
    activity,
    webhooks,
    timelock,
    randomness,
    admin,
    ...(local ? [demo(local)] : []),
  ];
  return [instance(features.flatMap((feature) => feature.routes)), ...features];
}
