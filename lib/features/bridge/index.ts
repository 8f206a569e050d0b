import type { Feature } from "@/lib/core/feature";
import { findRouter } from "@/lib/features/swaps/routers";
import { anySpendRoutes } from "./anyspend-routes";
import { auditBridge } from "./audit";
import { bridgesOf } from "./bridges";
import { auditFloat } from "./float/audit";
import { floatGauges } from "./float/report";
import { floatRoutes } from "./float/routes";
import { startFloat } from "./float/start-float";
import { loadFloat } from "./float/wallets";
import { followDeliveries, followOrders } from "./follow-orders";
import { moveOrders } from "./move-orders";
import { bridgeRoutes } from "./routes";
import type { GoodsFinder } from "./settle-ahead";

export function bridge(findGoods: GoodsFinder): Feature {
  return {
    routes: [...bridgeRoutes(findGoods), ...anySpendRoutes, ...floatRoutes],
    checks: [auditBridge, auditFloat],
    gauges: [floatGauges],
    prepare: loadFloat,
    start: (core) => {
      for (const source of bridgesOf(core)) {
        followOrders(core, source);
        moveOrders(core, source);
      }
      for (const rail of core.rails) if (findRouter(core, rail.network.id)) followDeliveries(rail);
      startFloat(core);
    },
  };
}
