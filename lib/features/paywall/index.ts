import type { Feature } from "@/lib/core/feature";
import { auditPaywall } from "./audit";
import { reportRoutes } from "./report-routes";
import { paywallRoutes } from "./routes";

export const paywall: Feature = { routes: [...paywallRoutes, ...reportRoutes], checks: [auditPaywall] };
