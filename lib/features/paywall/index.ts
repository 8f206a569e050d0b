import type { Feature } from "@/lib/core/feature";
import { auditPaywall } from "./audit";
import { discoveryRoutes } from "./discovery-routes";
import { reportRoutes } from "./report-routes";
import { paywallRoutes } from "./routes";

export const paywall: Feature = {
  routes: [...paywallRoutes, ...discoveryRoutes, ...reportRoutes],
  checks: [auditPaywall],
};
