import { forgetOld } from "@/lib/core/db/forget-old";
import type { Feature } from "@/lib/core/feature";
import { auditPaywall } from "./audit";
import { discoveryRoutes } from "./discovery-routes";
import { reportRoutes } from "./report-routes";
import { paywallRoutes } from "./routes";
import { apiLogs } from "./tables";

export const paywall: Feature = {
  routes: [...paywallRoutes, ...discoveryRoutes, ...reportRoutes],
  tasks: [forgetOld({ name: "forget_api_logs", table: apiLogs, idKind: "log" })],
  checks: [auditPaywall],
};
