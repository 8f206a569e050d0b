import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { Chart, type ChartProps, type Series } from "@/components/ui/chart";
import { dollars } from "@/components/ui/money";
import { SeriesName } from "@/components/ui/series-name";
import type { OverviewView } from "@/lib/features/activity/views";

type Point = OverviewView["points"][number];

const MONEY: Series<Point>[] = [
  { name: "Earned", color: "var(--color-accent)", value: ({ earnedUsd }) => earnedUsd },
  { name: "Spent", color: "var(--color-held)", value: ({ spentUsd }) => spentUsd },
];
const CALLS: Series<Point>[] = [
  { name: "Calls", color: "var(--color-muted)", value: ({ calls }) => calls },
  { name: "Failures", color: "var(--color-danger)", value: ({ failures }) => failures },
];

const DAY = new Intl.DateTimeFormat("en-US", { month: "short", day: "numeric", timeZone: "UTC" });
const ROUND = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 4 });

const day = ({ start }: Point): string => DAY.format(new Date(start));
const hour = ({ start }: Point): string => start.slice(11, 16);

export function Charts({ overview: { points, bucket } }: { overview: OverviewView }): ReactNode {
  const time: Pick<ChartProps<Point>, "points" | "tick" | "title"> = {
    points,
    tick: bucket === "day" ? day : hour,
    title: (point) => (bucket === "day" ? `${day(point)}, UTC` : `${day(point)}, ${hour(point)} UTC`),
  };
  return (
    <div className="grid grid-cols-1 gap-5 xl:grid-cols-2">
      <Card title="Money" description={`Settled, by UTC ${bucket}.`} actions={<Legend series={MONEY} />}>
        <Chart
          {...time}
          label="Money over time"
          series={MONEY}
          format={dollars}
          formatAxis={(value) => `$${ROUND.format(value)}`}
          empty="Nothing was earned or spent in this time."
        />
      </Card>
      <Card title="Calls" description={`Answered, by UTC ${bucket}.`} actions={<Legend series={CALLS} />}>
        <Chart
          {...time}
          wholeNumbers
          label="Calls over time"
          series={CALLS}
          format={(value) => value.toLocaleString("en-US")}
          formatAxis={(value) => ROUND.format(value)}
          empty="There were no calls in this time."
        />
      </Card>
    </div>
  );
}

function Legend({ series }: { series: Series<Point>[] }): ReactNode {
  return (
    <p className="flex gap-3">
      {series.map(({ name, color }) => (
        <SeriesName key={name} name={name} color={color} />
      ))}
    </p>
  );
}
