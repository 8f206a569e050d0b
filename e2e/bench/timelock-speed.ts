import { median, percentile } from "./load";
import { perSide } from "./report";
import { runApart } from "./run-apart";
import type { Row, Side } from "./scenario";

const TARGET_RATIO = 2;

export async function timelockSpeed(): Promise<Row[]> {
  const times = await runApart<Record<Side, number[]>>("timelock-speed-child");
  const ratio = median(times.reference) / median(times.meterlock);
  return [
    {
      measure: "Timelock encryption in ms, median, beside blocklock-js",
      ...perSide((side) => median(times[side]).toFixed(1)),
      target: { text: `${ratio.toFixed(2)}×; at least ${TARGET_RATIO}×`, met: ratio >= TARGET_RATIO },
    },
    {
      measure: "Timelock encryption in ms, p10 to p90",
      ...perSide((side) => [0.1, 0.9].map((part) => percentile(times[side], part).toFixed(1)).join(" to ")),
    },
  ];
}
