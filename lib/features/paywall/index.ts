import type { Feature } from "@/lib/core/feature";
import { auditPaywall } from "./audit";
import { paywallRoutes } from "./routes";

export const paywall: Feature = { routes: paywallRoutes, checks: [auditPaywall] };
