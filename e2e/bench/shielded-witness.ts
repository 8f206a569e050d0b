import assert from "node:assert/strict";
import { poolPath, type ProofInputView } from "@/lib/protocol/shielded/api";
import { type Feed, loadFeed } from "@/lib/protocol/shielded/feed";
import { callGateway } from "@/lib/sdk/call-gateway";
import { fetchBytes } from "@/lib/sdk/shielded/gateway";
import { awaitSpendable, positionIn } from "@/lib/sdk/shielded/holding";
import { getPool, readFeed } from "@/lib/sdk/shielded/pool";
import { witnessOf } from "@/lib/sdk/shielded/prove";
import type { PoolView } from "@/lib/sdk/shielded";
import { median } from "./load";
import { perSide, whole } from "./report";
import { type Row, SIDES, type Side } from "./scenario";
import { seedPool } from "./seed-pool";
import type { Site } from "./shielded";

/** The peer here is Meterlock itself, with a tenth of the deposits. */
const DEPOSITS: Record<Side, number> = { meterlock: 10_000, reference: 1000 };
const WARM_UP_ROUNDS = 10;
const ROUNDS = 40;
const TARGET_RATIO = 2;

type Seeded = Awaited<ReturnType<typeof seedPool>> & { url: string; network: string };

/** Each way to a witness gives both roots, and all must agree. */
type Way = (pool: Seeded) => Promise<string>;

async function byRoute({ url, linkId }: Seeded): Promise<string> {
  const answer = await callGateway<ProofInputView>(url, `/v1/shielded-links/${linkId}/proof-input`);
  return `${answer.stateRoot} ${answer.associationRoot}`;
}

function byClient(read: (options: Seeded, view: PoolView) => Promise<Feed>): Way {
  return async (pool) => {
    const view = await getPool(pool);
    const found = positionIn(await read(pool, view), view, { ...view, secret: pool.secret });
    const input = witnessOf(await awaitSpendable(pool, found, "link"), 1n, 0n);
    return `${input.stateRoot} ${input.associationRoot}`;
  };
}

const WAYS: Record<string, Way> = {
  "A witness from `proof-input` in ms, median, by deposits": byRoute,
  "The same, built by the client on its first read": byClient((pool) =>
    loadFeed((path) => fetchBytes(pool, poolPath(pool.network) + path)),
  ),
  "The same, built by the client on a later read": byClient(readFeed),
};

async function seed({ url, databaseUrl, networks }: Site, count: number): Promise<Seeded> {
  const network = networks[0].id;
  const seeded = await seedPool(databaseUrl, await getPool({ url, network }), count);
  assert.equal((await getPool({ url, network })).counts.approved, count);
  return { ...seeded, url, network };
}

export async function witnessRows(sites: Record<Side, Site>): Promise<Row[]> {
  const pools = {} as Record<Side, Seeded>;
  for (const side of SIDES) pools[side] = await seed(sites[side], DEPOSITS[side]);
  const roots = { meterlock: await byRoute(pools.meterlock), reference: await byRoute(pools.reference) };

  const rows: Row[] = [];
  for (const [measure, way] of Object.entries(WAYS)) {
    const times: Record<Side, number[]> = { meterlock: [], reference: [] };
    for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
      for (const side of round % 2 === 0 ? SIDES : SIDES.toReversed()) {
        const started = performance.now();
        const found = await way(pools[side]);
        if (round >= WARM_UP_ROUNDS) times[side].push(performance.now() - started);
        assert.equal(found, roots[side]);
      }
    }
    const ratio = median(times.meterlock) / median(times.reference);
    rows.push({
      measure,
      ...perSide((side) => `${median(times[side]).toFixed(1)} at ${whole(DEPOSITS[side])}`),
      target: { text: `${ratio.toFixed(2)}×; at most ${TARGET_RATIO}×`, met: ratio <= TARGET_RATIO },
    });
  }
  return rows;
}
