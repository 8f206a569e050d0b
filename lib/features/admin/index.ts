import type { Feature } from "@/lib/core/feature";
import { adminGauges } from "./gauges";
import { adminRoutes } from "./routes";

export const admin: Feature = { routes: adminRoutes, gauges: adminGauges };
