import type { Feature } from "@/lib/core/feature";
import { forgetFreeCalls } from "./count-calls";
import { freeTierRoutes } from "./routes";

export const freeTier: Feature = { routes: freeTierRoutes, tasks: [forgetFreeCalls] };
