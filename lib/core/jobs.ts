import { sql } from "drizzle-orm";
import { Logger, parseCronItems, run } from "graphile-worker";
import type pg from "pg";
import { startLoop } from "./async/loop";
import type { Db } from "./db/connect";
import type { Log } from "./log";

export type Attempt = { number: number; last: boolean };

/** A kind of background work. It may run more than once, so it must be safe to repeat, and end within a minute. */
export type Task<Context> = {
  name: string;
  /** A five-field cron expression, for work that recurs. */
  schedule?: string;
  run: (context: Context, payload: unknown, attempt: Attempt) => Promise<void>;
};

export type JobOptions = {
  maxAttempts?: number;
  /** Jobs under one key merge: while one waits, another only replaces its payload. */
  key?: string;
  delaySeconds?: number;
};

/** Adds a job. In a transaction, the job exists only if that commits. Retries back off exponentially. */
export async function enqueue(
  db: Db,
  task: string,
  payload: object,
  options: JobOptions = {},
): Promise<void> {
  await db.execute(sql`select graphile_worker.add_job(
    ${task}, ${JSON.stringify(payload)}::json,
    max_attempts => ${options.maxAttempts ?? 10}::int,
    run_at => now() + make_interval(secs => ${options.delaySeconds ?? 0}),
    job_key => ${options.key ?? null}::text, job_key_mode => 'preserve_run_at')`);
}

export type JobRunner = { stop: () => Promise<void> };

export async function runJobs<Context>(
  pool: pg.Pool,
  log: Log,
  context: Context,
  tasks: Task<Context>[],
): Promise<JobRunner> {
  const runner = await run({
    pgPool: pool,
    concurrency: 4,
    noHandleSignals: true,
    logger: new Logger(() => (level, message) => log.debug({ part: "jobs", severity: level }, message)),
    taskList: Object.fromEntries(
      tasks.map((task) => [
        task.name,
        (payload, { job }) =>
          task.run(context, payload, { number: job.attempts, last: job.attempts >= job.max_attempts }),
      ]),
    ),
    parsedCronItems: parseCronItems(
      tasks.flatMap(({ name, schedule }) => (schedule ? [{ task: name, match: schedule }] : [])),
    ),
  });
  runner.promise.catch((error: unknown) => log.error({ err: error }, "the job runner stopped"));

  // The queue itself would leave the jobs of a killed process locked for four hours.
  const unlocker = startLoop(log, "unlock jobs", 30_000, async () => {
    await pool.query(`select graphile_worker.force_unlock_workers(array(
      select distinct locked_by from graphile_worker.jobs where locked_at < now() - interval '2 minutes'))`);
  });

  return {
    stop: async () => {
      await unlocker.stop();
      await runner.stop();
    },
  };
}
