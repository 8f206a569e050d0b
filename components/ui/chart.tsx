import dynamic from "next/dynamic";
import type { ReactNode } from "react";
import { Skeleton } from "./skeleton";

export type Series<Point> = {
  name: string;
  /** A theme colour, such as `var(--color-accent)`. */
  color: string;
  value: (point: Point) => number;
};

export type ChartProps<Point> = {
  label: string;
  points: Point[];
  series: Series<Point>[];
  /** A point's short name, for the axis. */
  tick: (point: Point) => string;
  /** A point's full name. */
  title: (point: Point) => string;
  /** Writes a value exactly. */
  format: (value: number) => string;
  /** Writes a round number on the axis. */
  formatAxis: (value: number) => string;
  wholeNumbers?: boolean;
};

// The chart library is large, so the rest of the page does not wait for it.
const ChartPlot = dynamic(async () => (await import("./chart-plot")).ChartPlot, {
  ssr: false,
  loading: () => <Skeleton className="size-full" />,
}) as <Point>(props: ChartProps<Point>) => ReactNode;

/** Bars over time, with the same figures as a table for screen readers. `empty` stands in when all are zero. */
export function Chart<Point>({ empty, ...chart }: ChartProps<Point> & { empty: string }): ReactNode {
  const { label, points, series, title, format } = chart;
  const filled = points.filter((point) => series.some(({ value }) => value(point) > 0));
  if (filled.length === 0) {
    return (
      <p className="grid h-52 place-items-center rounded-lg border border-dashed px-6 text-center text-[13px] text-muted">
        {empty}
      </p>
    );
  }
  return (
    <figure aria-label={label} className="relative">
      <div className="h-52 text-xs">
        <ChartPlot {...chart} />
      </div>
      <div className="sr-only">
        <table aria-label={label}>
          <thead>
            <tr>
              {["Time", ...series.map(({ name }) => name)].map((name) => (
                <th key={name} scope="col">
                  {name}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {filled.map((point) => (
              <tr key={title(point)}>
                <th scope="row">{title(point)}</th>
                {series.map(({ name, value }) => (
                  <td key={name}>{format(value(point))}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </figure>
  );
}
