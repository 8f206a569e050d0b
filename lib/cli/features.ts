import type { Config } from "@/lib/core/config/config";
import type { Feature } from "@/lib/core/feature";
import { account } from "@/lib/features/account";
import { activity } from "@/lib/features/activity";
import { admin } from "@/lib/features/admin";
import { agents } from "@/lib/features/agents";
import { agentOrMeteredKey } from "@/lib/features/agents/agent-spender";
import { bridge } from "@/lib/features/bridge";
import { readIndirect } from "@/lib/features/bridge/read-indirect";
import { confidential } from "@/lib/features/confidential";
import { demo } from "@/lib/features/demo";
import { facilitator } from "@/lib/features/facilitator";
import { freeTier } from "@/lib/features/free-tier";
import { governance } from "@/lib/features/governance";
import { instance } from "@/lib/features/instance";
import { messages } from "@/lib/features/messages";
import { metered } from "@/lib/features/metered";

import { passes } from "@/lib/features/passes";
import { paywall } from "@/lib/features/paywall";
import { findHostedGoods } from "@/lib/features/paywall/find-goods";
import { randomness } from "@/lib/features/randomness";
import { shielded } from "@/lib/features/shielded";
import { linkAuthorizations } from "@/lib/features/shielded/find-link";
import { swaps } from "@/lib/features/swaps";
import { timelock } from "@/lib/features/timelock";
import { webhooks } from "@/lib/features/webhooks";

/** Everything that an instance with this configuration runs. */
export function featuresFor({ local }: Config): Feature[] {
  // Listeners run in this order, and each reads what those before it have just decided.
  const features = [
    account,
    facilitator(readIndirect, linkAuthorizations),
    paywall,
    freeTier,
    passes,
    metered(agentOrMeteredKey),
    agents,
    swaps,
    bridge(findHostedGoods),
    governance,
    messages,
    shielded(agentOrMeteredKey),
    activity,
    webhooks,
    confidential,
    timelock,
    randomness,
    admin,
    ...(local ? [demo(local)] : []),
  ];
  return [instance(features.flatMap((feature) => feature.routes)), ...features];
}
