import { migrate } from "@/lib/core/db/migrate";
import { createLog } from "@/lib/core/log";
import { readSolverSettings } from "@/lib/features/solver/settings";
import { startSolver } from "@/lib/features/solver/start-solver";

/** Runs one solver until SIGTERM or SIGINT. */
export async function runSolver(): Promise<void> {
  const stopRequested = new Promise((stop) => process.on("SIGTERM", stop).on("SIGINT", stop));
  const settings = readSolverSettings(process.env);
  await migrate(settings.databaseUrl);
  const solver = startSolver(settings, createLog(settings.logLevel));
  await stopRequested;
  await solver.stop();
}
