import { isNull } from "drizzle-orm";
import { forgetOld } from "@/lib/core/db/forget-old";
import type { Feature } from "@/lib/core/feature";
import type { Guard } from "@/lib/core/http/route";
import { forgetIdempotentCalls } from "@/lib/core/idempotency/run-once";
import { returnListeners } from "@/lib/features/bridge/follow-orders";
import { auditSpends } from "./audit";
import { creditRefunds } from "./credit-refunds";
import { followChain } from "./follow-chain";

import { keyRoutes } from "./key-routes";
import { proxyRoutes } from "./proxy-routes";
import type { Spender } from "./spender";
import { meteredCalls } from "./tables";
import { walletRoutes } from "./wallet-routes";

export function metered(spender: Guard<Spender>): Feature {
  return {
    routes: [...keyRoutes, ...walletRoutes, ...proxyRoutes(spender)],
    // A call that paid is a record of money, and stays.
    tasks: [
      forgetIdempotentCalls,
      forgetOld({
        name: "forget_unpaid_calls",
        table: meteredCalls,
        idKind: "call",
        which: isNull(meteredCalls.spendId),
      }),
    ],
    checks: [auditSpends],
    start: (core) => {
      core.rails.forEach(followChain);
      returnListeners(core).push(creditRefunds);
    },
  };
}
