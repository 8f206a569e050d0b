import type { Feature } from "@/lib/core/feature";
import { adminRoutes } from "./routes";

export const admin: Feature = { routes: adminRoutes };
