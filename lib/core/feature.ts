import type { AuditCheck } from "./audit/check";
import type { Core } from "./core";
import type { Route } from "./http/route";
import type { Task } from "./jobs";
import type { Gauges } from "./telemetry/metrics";

/** What a feature adds to an instance. */
export type Feature = {
  routes: Route[];
  /** Runs first, in every role. */
  prepare?: (core: Core) => Promise<void>;
  /** Runs before the chains are watched, so that its listeners miss nothing. */
  start?: (core: Core) => void;
  tasks?: Task<Core>[];
  checks?: AuditCheck[];
  gauges?: Gauges[];
};
