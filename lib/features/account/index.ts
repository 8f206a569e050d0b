import { lt } from "drizzle-orm";
import { sessions, signInNonces } from "@/lib/core/auth/tables";
import { NOW } from "@/lib/core/db/columns";
import type { Feature } from "@/lib/core/feature";
import { actionLogRoute } from "./action-log";
import { serviceKeyRoutes } from "./service-keys";
import { sessionRoutes } from "./sessions";
import { signInRoutes } from "./sign-in-routes";
import { totpRoutes } from "./totp-routes";

export const account: Feature = {
  routes: [...signInRoutes, ...sessionRoutes, ...serviceKeyRoutes, ...totpRoutes, actionLogRoute],
  tasks: [
    {
      name: "forget_expired_sign_ins",
      schedule: "*/10 * * * *",
      run: async ({ background: { db } }) => {
        await db.delete(signInNonces).where(lt(signInNonces.expiresAt, NOW));
        await db.delete(sessions).where(lt(sessions.expiresAt, NOW));
      },
    },
  ],
};
