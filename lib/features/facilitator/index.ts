import type { Feature } from "@/lib/core/feature";
import { auditPayments, type OtherRecords } from "./audit";
import { followChain } from "./follow-chain";
import type { IndirectReader } from "./read-sale";
import { resolveFailures } from "./resolve-failures";
import { facilitatorRoutes } from "./routes";

export const facilitator = (readIndirect: IndirectReader, otherRecords: OtherRecords): Feature => ({
  routes: facilitatorRoutes(readIndirect),
  checks: [(context) => auditPayments(context, otherRecords)],
  start: (core) => {
    for (const rail of core.rails) {
      followChain(rail);
      resolveFailures(core, rail);
    }
  },
});
