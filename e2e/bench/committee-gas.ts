import { median } from "./load";
import { perSide, whole } from "./report";
import { runApart } from "./run-apart";
import type { Row, Side } from "./scenario";

export type Trip = { request: number; answer: number };

/**
 * Both sides run on one anvil with one key, and serve the same receiver: upstream's own compiled mock, paying
 * directly. Each figure is the median of the receipts, after a first round that fills empty storage.
 */
export async function committeeGas(): Promise<Row[]> {
  const { locks, rolls } =
    await runApart<Record<"locks" | "rolls", Record<Side, Trip[]>>>("committee-gas-child");
  return [
    row("Gas for a blocklock request", locks, ({ request }) => request),
    row("Gas for a blocklock fulfilment", locks, ({ answer }) => answer, 0.6),
    row("Gas for a randomness request", rolls, ({ request }) => request),
    row("Gas for a randomness fulfilment", rolls, ({ answer }) => answer),
    row("Gas for a randomness round trip", rolls, ({ request, answer }) => request + answer, 0.4),
  ];
}

function row(measure: string, trips: Record<Side, Trip[]>, part: (trip: Trip) => number, most?: number): Row {
  const gas = (side: Side): number => median(trips[side].slice(1).map(part));
  const ratio = gas("meterlock") / gas("reference");
  const target = most
    ? { text: `${ratio.toFixed(3)}×; at most ${most.toFixed(2)}×`, met: ratio <= most }
    : undefined;
  return { measure, ...perSide((side) => whole(gas(side))), target };
}
