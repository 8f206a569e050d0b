import { useSearchParams } from "next/navigation";
import { withQuery } from "@/components/api/request";

const NAMES = ["kind", "status", "network", "source", "q", "from", "to"] as const;
const DAY_MS = 86_400_000;

/** An empty value is no filter. `from` and `to` are UTC days, both included. */
export type Filters = Record<(typeof NAMES)[number], string>;

export const NO_FILTERS = Object.fromEntries(NAMES.map((name) => [name, ""])) as Filters;

export function useFilters(): Filters {
  const parameters = useSearchParams();
  return Object.fromEntries(NAMES.map((name) => [name, parameters.get(name) ?? ""])) as Filters;
}

export function changeFilters(changes: Partial<Filters>): void {
  const current = Object.fromEntries(new URLSearchParams(window.location.search));
  window.history.replaceState(null, "", withQuery(window.location.pathname, { ...current, ...changes }));
}

export function activityPath(filters: Filters): string {
  return withQuery("/v1/activity", {
    ...filters,
    from: midnight(filters.from, 0),
    to: midnight(filters.to, 1),
  });
}

/** What is not a date goes to the server as it is, which says what is wrong with it. */
function midnight(day: string, daysLater: number): string {
  const start = Date.parse(`${day}T00:00:00Z`);
  return Number.isNaN(start) ? day : new Date(start + daysLater * DAY_MS).toISOString();
}
