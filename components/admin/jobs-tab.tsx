import { useMutation } from "@tanstack/react-query";
import { ListChecks, RotateCw } from "lucide-react";
import type { ReactNode } from "react";
import { request } from "@/components/api/request";
import { useCursorPages } from "@/components/api/use-cursor-pages";
import { useResource } from "@/components/api/use-resource";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-line";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import { PagedTable } from "@/components/ui/paged-table";
import { RelativeTime } from "@/components/ui/relative-time";
import { Stat, Stats } from "@/components/ui/stat";
import { EmptyState } from "@/components/ui/states";
import type { Column } from "@/components/ui/table";
import { toast } from "@/components/ui/toast";
import type { Tone } from "@/components/ui/tone";
import type { JobsView, JobView } from "@/lib/features/admin/views";

const PATH = "/v1/admin/jobs";

const STATES: Record<JobView["state"], { label: string; tone: Tone }> = {
  waiting: { label: "Waiting", tone: "neutral" },
  running: { label: "Running", tone: "success" },
  retrying: { label: "Retrying", tone: "warning" },
  failed: { label: "Failed", tone: "danger" },
};

const COLUMNS: Column<JobView>[] = [
  { header: "State", cell: ({ state }) => <Badge tone={STATES[state].tone}>{STATES[state].label}</Badge> },
  { header: "Task", fill: true, cell: ({ task }) => <code className="text-xs">{task}</code> },
  {
    header: "Attempts",
    wideOnly: true,
    cell: ({ attempts, maxAttempts }) => `${attempts} of ${maxAttempts}`,
  },
  { header: "Next run", wideOnly: true, cell: (job) => <NextRun job={job} /> },
];

export function JobsTab(): ReactNode {
  const totals = useResource<JobsView>(`${PATH}?limit=1`, { live: true });
  const pages = useCursorPages<JobView>({ path: PATH, field: "jobs" });
  const empty = (
    <EmptyState icon={ListChecks} title="The queue is empty">
      Webhooks, feedback and clean-ups show here until they succeed.
    </EmptyState>
  );
  return (
    <>
      <Stats>
        {Object.entries(STATES).map(([state, { label }]) => (
          <Stat
            key={state}
            label={label}
            value={totals.data?.counts[state as JobView["state"]]}
            failed={totals.isError}
          />
        ))}
      </Stats>
      <Card flush>
        <PagedTable
          label="Jobs"
          pages={pages}
          columns={COLUMNS}
          empty={empty}
          details={(job, close) => <JobDialog job={job} onClose={close} />}
        />
      </Card>
    </>
  );
}

function NextRun({ job }: { job: JobView }): ReactNode {
  return job.state === "failed" ? "Only if you retry" : <RelativeTime at={job.runAt} />;
}

function JobDialog({ job, onClose }: { job: JobView; onClose: () => void }): ReactNode {
  const retry = useMutation({
    mutationFn: () => request("POST", `${PATH}/${job.id}/retry`),
    onSuccess() {
      toast("The job is queued to run now");
      onClose();
    },
  });
  return (
    <Dialog title={`Job ${job.id}`} description={job.task} onClose={onClose}>
      <Facts
        facts={{
          State: STATES[job.state].label,
          Attempts: `${job.attempts} of ${job.maxAttempts}`,
          Queued: <RelativeTime at={job.createdAt} />,
          "Next run": <NextRun job={job} />,
        }}
      />
      {job.lastError && <CodeBlock label="Last error" text={job.lastError} />}
      {retry.error && <Notice tone="danger">{retry.error.message}</Notice>}
      <Button
        variant="primary"
        icon={RotateCw}
        disabled={job.state === "running"}
        busy={retry.isPending}
        onClick={() => retry.mutate()}
        className="self-end"
      >
        Retry now
      </Button>
    </Dialog>
  );
}
