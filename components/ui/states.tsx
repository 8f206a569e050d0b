import { CircleAlert, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { ApiError } from "@/components/api/api-error";
import { Button } from "./button";

type EmptyStateProps = {
  icon: LucideIcon;
  title: string;
  /** Makes the title the page's heading, when nothing else is on the page. */
  wholePage?: boolean;
  action?: ReactNode;
  /** Names the next step. */
  children: ReactNode;
};

export function EmptyState({ icon: Icon, title, wholePage, action, children }: EmptyStateProps): ReactNode {
  const Title = wholePage ? "h1" : "p";
  return (
    <div className="flex flex-col items-center px-5 py-12 text-center">
      <span className="mb-3 grid size-10 place-items-center rounded-xl border bg-canvas text-muted">
        <Icon className="size-5" />
      </span>
      <Title className={wholePage ? "text-xl font-semibold tracking-tight" : "font-semibold"}>{title}</Title>
      <p className="mt-1 max-w-sm text-[13px] wrap-anywhere text-muted">{children}</p>
      {action && <div className="mt-4">{action}</div>}
    </div>
  );
}

type ErrorStateProps = { error: Error; wholePage?: boolean; onRetry: () => void };

export function ErrorState({ error, wholePage, onRetry }: ErrorStateProps): ReactNode {
  return (
    <div role="alert">
      <EmptyState
        icon={CircleAlert}
        title="This did not load"
        wholePage={wholePage}
        action={<Button onClick={onRetry}>Try again</Button>}
      >
        {error.message}
        {error instanceof ApiError && error.requestId && (
          <span className="mt-1 block font-mono text-xs">Request {error.requestId}</span>
        )}
      </EmptyState>
    </div>
  );
}
