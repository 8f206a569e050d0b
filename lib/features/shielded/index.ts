import type { Feature } from "@/lib/core/feature";
import type { Guard } from "@/lib/core/http/route";
import type { Spender } from "@/lib/features/metered/spender";
import { auditPools } from "./audit";
import { followPool } from "./follow-pool";
import { noteRoutes } from "./note-routes";
import { poolRoutes } from "./pool-routes";
import { poolsOf } from "./pools";
import { postAssociation } from "./post-association";
import { keepSendingDeposits } from "./send-deposits";

export function shielded(spender: Guard<Spender>): Feature {
  return {
    routes: [...poolRoutes, ...noteRoutes(spender)],
    checks: [auditPools],
    start: (core) => {
      for (const pool of poolsOf(core)) {
        followPool(core, pool);
        postAssociation(core, pool);
        keepSendingDeposits(core, pool);
      }
    },
  };
}
