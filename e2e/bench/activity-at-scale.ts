import { Client } from "undici";
import type { ActivityView, OverviewView } from "@/lib/features/activity/views";
import { parseUsd, toUsd } from "@/lib/protocol/money";
import { type Instance, startInstance } from "../harness/instance";
import { median } from "./load";
import { perSide, whole } from "./report";
import { PRICE, type Row, SIDES, type Side } from "./scenario";
import { seedHistory } from "./seed-history";

/** The peer here is Meterlock itself, with a tenth of the history. */
const PAYMENTS: Record<Side, number> = { meterlock: 100_000, reference: 10_000 };
const WARM_UP_ROUNDS = 50;
const ROUNDS = 200;
const TARGET_RATIO = 2;
const PAGE = 20;

type Read = (path: string) => Promise<unknown>;
type Probe = { measure: string; path: string; isRight: (answer: unknown, payments: number) => boolean };

const PROBES: Probe[] = [
  {
    measure: "First page of Activity in ms, median",
    path: `/v1/activity?limit=${PAGE}`,
    isRight(answer) {
      const { activity } = answer as { activity: ActivityView[] };
      return (
        activity.length === PAGE && activity.every(({ kind }, i) => kind === (i % 2 ? "spent" : "earned"))
      );
    },
  },
  {
    measure: "Charts of 30 days in ms, median",
    path: "/v1/overview?range=30d",
    isRight(answer, payments) {
      const { earnedUsd, spentUsd, calls } = (answer as OverviewView).totals;
      const half = toUsd(PRICE * BigInt(payments / 2), 6);
      return calls === payments && parseUsd(earnedUsd) === half && parseUsd(spentUsd) === half;
    },
  },
];

/** Each size has a database of its own: in a shared one, a scan of a whole table would cost both the same. */
export async function activityAtScale(): Promise<Row[]> {
  const instances: Instance[] = [];
  const clients: Client[] = [];

  async function prepare(side: Side): Promise<Read> {
    const instance = await startInstance({ env: { METERLOCK_BLOCK_TIME: "1" } });
    instances.push(instance);
    const { token } = await seedHistory(instance, PAYMENTS[side]);
    const client = new Client(instance.url);
    clients.push(client);
    const headers = { authorization: `Bearer ${token}` };
    return async (path) => (await client.request({ method: "GET", path, headers })).body.json();
  }

  try {
    const reads = { meterlock: await prepare("meterlock"), reference: await prepare("reference") };
    const rows: Row[] = [];
    for (const probe of PROBES) rows.push(await compare(reads, probe));
    return rows;
  } finally {
    await Promise.all(clients.map((client) => client.close()));
    await Promise.all(instances.map((instance) => instance.stop()));
  }
}

async function compare(reads: Record<Side, Read>, { measure, path, isRight }: Probe): Promise<Row> {
  const times: Record<Side, number[]> = { meterlock: [], reference: [] };
  for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
    for (const side of round % 2 === 0 ? SIDES : SIDES.toReversed()) {
      const sent = performance.now();
      const answer = await reads[side](path);
      if (round >= WARM_UP_ROUNDS) times[side].push(performance.now() - sent);
      if (!isRight(answer, PAYMENTS[side]))
        throw new Error(`${path} gave a wrong answer: ${JSON.stringify(answer).slice(0, 500)}`);
    }
  }
  const ratio = median(times.meterlock) / median(times.reference);
  return {
    measure,
    ...perSide((side) => `${median(times[side]).toFixed(1)} at ${whole(PAYMENTS[side])}`),
    target: { text: `${ratio.toFixed(2)}×; at most ${TARGET_RATIO}×`, met: ratio <= TARGET_RATIO },
  };
}
