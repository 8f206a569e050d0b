import type { Config } from "@/lib/core/config/config";
import type { Feature } from "@/lib/core/feature";
import { account } from "@/lib/features/account";
import { demo } from "@/lib/features/demo";
import { facilitator } from "@/lib/features/facilitator";
import { instance } from "@/lib/features/instance";
import { metered } from "@/lib/features/metered";
import { meteredKey } from "@/lib/features/metered/spender";
import { paywall } from "@/lib/features/paywall";

/** Everything that an instance with this configuration runs. */
export function featuresFor({ local }: Config): Feature[] {
  const features = [account, facilitator, paywall, metered(meteredKey), ...(local ? [demo(local)] : [])];
  return [instance(features.flatMap((feature) => feature.routes)), ...features];
}
