import type { Core } from "@/lib/core/core";
import { freeTierPlugin } from "@/lib/protocol/gate/free-tier";
import type { Plugin } from "@/lib/protocol/gate/plugin";
import { giveBackFreeCall, takeFreeCall } from "./count-calls";
import { openJwtKey } from "./save-tier";
import type { FreeTier } from "./tables";

export async function hostedFreeTier(core: Core, tier: FreeTier): Promise<Plugin> {
  return freeTierPlugin(
    async (buyer, path) => {
      const taken = await takeFreeCall(core, tier, buyer, path);
      return taken && { ...taken, giveBack: () => giveBackFreeCall(core, tier, buyer, taken.period) };
    },
    { jwtKey: await openJwtKey(core, tier), walletSignature: tier.walletSignature },
  );
}
