import { lt } from "drizzle-orm";
import { NOW, secondsFromNow } from "@/lib/core/db/columns";
import type { Feature } from "@/lib/core/feature";
import { consentRoutes } from "./consent-routes";
import { collectFeedback, giveFeedback } from "./give-feedback";
import { agentKeyRoutes } from "./key-routes";
import { challenges, consents } from "./tables";

/** An old link can say that it has expired or was used for this long. After that it is unknown. */
const CONSENT_KEPT_SECONDS = 7 * 24 * 3600;

export const agents: Feature = {
  routes: [...agentKeyRoutes, ...consentRoutes],
  start: (core) => core.rails.forEach((rail) => collectFeedback(core, rail)),
  tasks: [
    giveFeedback,
    {
      name: "forget_agent_requests",
      schedule: "23 * * * *",
      run: async ({ background: { db } }) => {
        await db.delete(challenges).where(lt(challenges.expiresAt, NOW));
        await db.delete(consents).where(lt(consents.expiresAt, secondsFromNow(-CONSENT_KEPT_SECONDS)));
      },
    },
  ],
};
