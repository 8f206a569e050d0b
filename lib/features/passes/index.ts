import type { Feature } from "@/lib/core/feature";
import { forgetChallenges } from "./challenges";
import { passRoutes } from "./routes";

export const passes: Feature = { routes: passRoutes, tasks: [forgetChallenges] };
