import { sql } from "drizzle-orm";
import { z } from "zod";
import type { Core } from "@/lib/core/core";
import { notFound } from "@/lib/core/http/errors";
import { pageQuery, toPage } from "@/lib/core/http/paging";
import type { JobsView, JobView } from "./views";

const JOB_ID = /^\d{1,18}$/;

export const jobsQuery = pageQuery.extend({
  cursor: z.string().regex(JOB_ID, "expected the nextCursor of an earlier page").optional(),
});

const STATE = sql`case when locked_at is not null then 'running' when attempts >= max_attempts then 'failed'
  when attempts > 0 then 'retrying' else 'waiting' end`;

/** The jobs that have not succeeded yet. One that succeeds leaves the queue. */
export async function readJobs({ db }: Core, page: z.output<typeof jobsQuery>): Promise<JobsView> {
  const totals = await db.execute<{ state: JobView["state"]; jobs: number }>(
    sql`select ${STATE} as state, count(*)::int as jobs from graphile_worker.jobs group by 1`,
  );
  const listed = await db.execute<JobView>(sql`
    select j.id::text, task_identifier as task, ${STATE} as state, attempts, max_attempts as "maxAttempts",
      left(last_error, 300) as "lastError", to_json(run_at) as "runAt", to_json(created_at) as "createdAt"
    from graphile_worker.jobs j where ${page.cursor ? sql`j.id < ${page.cursor}` : sql`true`}
    order by j.id desc limit ${page.limit + 1}`);

  const counts = { waiting: 0, running: 0, retrying: 0, failed: 0 };
  for (const { state, jobs } of totals.rows) counts[state] = jobs;
  const { items, nextCursor } = toPage(listed.rows, page);
  return { counts, jobs: items, nextCursor };
}

/** Runs a job now, with all its attempts back. */
export async function retryJob({ db }: Core, id: string): Promise<void> {
  const moved =
    JOB_ID.test(id) &&
    (await db.execute(
      sql`select from graphile_worker.reschedule_jobs(array[${id}::bigint], run_at => now(), attempts => 0)`,
    ));
  if (!moved || moved.rowCount === 0) throw notFound("job that is not running");
}
