import type { ReactNode } from "react";
import { Bar, BarChart, CartesianGrid, ResponsiveContainer, Tooltip, XAxis, YAxis } from "recharts";
import type { ChartProps } from "./chart";
import { SeriesName } from "./series-name";

const AXIS = { tickLine: false, axisLine: false, tick: { fill: "var(--color-muted)" } };

export function ChartPlot<Point>(chart: ChartProps<Point>): ReactNode {
  const { label, points, series, tick, formatAxis, wholeNumbers } = chart;
  const rows = points.map((point) => ({
    tick: tick(point),
    ...Object.fromEntries(series.map(({ name, value }) => [name, value(point)])),
  }));
  return (
    <ResponsiveContainer>
      <BarChart
        data={rows}
        aria-label={`${label}. The arrow keys move through time.`}
        margin={{ top: 8, right: 4, bottom: 0, left: 0 }}
        barGap={0}
        barCategoryGap="15%"
      >
        <CartesianGrid vertical={false} stroke="var(--color-line)" />
        <XAxis {...AXIS} dataKey="tick" minTickGap={28} height={24} />
        <YAxis {...AXIS} width="auto" allowDecimals={!wholeNumbers} tickFormatter={formatAxis} />
        <Tooltip
          isAnimationActive={false}
          cursor={{ fill: "var(--color-sunken)" }}
          content={({ active, label: shown }) => {
            const point = points.find((candidate) => tick(candidate) === shown);
            return active && point ? <Readout chart={chart} point={point} /> : null;
          }}
        />
        {series.map(({ name, color }) => (
          <Bar
            key={name}
            dataKey={name}
            fill={color}
            radius={[2, 2, 0, 0]}
            maxBarSize={28}
            isAnimationActive={false}
          />
        ))}
      </BarChart>
    </ResponsiveContainer>
  );
}

function Readout<Point>({ chart, point }: { chart: ChartProps<Point>; point: Point }): ReactNode {
  return (
    <div role="status" className="space-y-1 rounded-lg border bg-surface px-3 py-2 shadow-float">
      <p className="font-medium">{chart.title(point)}</p>
      {chart.series.map(({ name, color, value }) => (
        <p key={name} className="flex justify-between gap-6 tabular-nums">
          <SeriesName name={name} color={color} /> {chart.format(value(point))}
        </p>
      ))}
    </div>
  );
}
