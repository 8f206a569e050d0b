import { sql } from "drizzle-orm";
import { Logger, parseCronItems, run } from "graphile-worker";
import type pg from "pg";
import { startLoop } from "./async/loop";
import type { Db } from "./db/connect";
import { describeError, type Log } from "./log";

export type Attempt = { last: boolean };

/** A kind of background work. It may run more than once, so it must be safe to repeat, and end within a minute. */
export type Task<Context> = {
  name: string;
  /** A five-field cron expression, for work that recurs. */
  schedule?: string;
  /** `id` is what the job was queued for, and empty for work that recurs. */
  run: (context: Context, id: string, attempt: Attempt) => Promise<void>;
};

export type JobOptions = {
  maxAttempts?: number;
  delaySeconds?: number;
  /** Jobs in one lane run one at a time, so that a slow lane cannot take every worker. */
  lane?: string;
};

/**
 * Adds a job for each id, unless one is already waiting for it. In a transaction, they exist only if that commits.
 * A job holds nothing but the id, so no secret sits in the queue. Retries back off exponentially.
 */
export async function enqueue(db: Db, task: string, ids: string[], options: JobOptions = {}): Promise<void> {
  if (ids.length === 0) return;
  await db.execute(sql`
    select graphile_worker.add_job(
      ${task}::text, json_build_object('id', subject),
      queue_name => ${options.lane ?? null}::text, max_attempts => ${options.maxAttempts ?? 10}::int,
      run_at => now() + make_interval(secs => ${options.delaySeconds ?? 0}),
      job_key => ${task}::text || ' ' || subject, job_key_mode => 'preserve_run_at')
    from unnest(${sql.param([...new Set(ids)].toSorted())}::text[]) subject`);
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
    concurrency: 8,
    noHandleSignals: true,
    logger: new Logger(() => (level, message) => log.debug({ part: "jobs", severity: level }, message)),
    taskList: Object.fromEntries(
      tasks.map((task) => [
        task.name,
        (payload, { job }) =>
          task
            .run(context, (payload as { id?: string }).id ?? "", { last: job.attempts >= job.max_attempts })
            .catch((error: unknown) => {
              // The queue stores the message, and an admin reads it.
              throw new Error(describeError(error).message);
            }),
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
