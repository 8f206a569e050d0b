import { drizzle } from "drizzle-orm/node-postgres";
import { Client } from "pg";
import { newId } from "@/lib/core/db/columns";
import { migrate } from "@/lib/core/db/migrate";
import { HoldRefusedError, hold, type Line, moveHolds } from "@/lib/core/ledger/ledger";
import { budgetLines } from "@/lib/features/metered/budget";
import type { Limits } from "@/lib/features/metered/limits";
import { median } from "./load";
import { perSide, whole } from "./report";
import { PRICE, type Row, SIDES, type Side } from "./scenario";

/** The peer here is Meterlock itself, with a tenth of the ledger. */
const ROWS: Record<Side, number> = { meterlock: 1_000_000, reference: 100_000 };
const WARM_UP_ROUNDS = 100;
const ROUNDS = 1000;
const TARGET_RATIO = 1.5;

const AT = new Date();

/** Every earlier payment was this key's, in this period: the worst case for anything that adds up history. */
const HISTORY = `
  with holds as (
    insert into ledger_holds select 'hold_' || lpad(to_hex(n), 32, '0'), 'captured', n from generate_series(1, $1::int) n
    returning id, block
  ), entries as (
    insert into ledger_entries (hold_id, counter, kind, held, spent, block)
    select h.id, counter, step.* from holds h, unnest($2::text[]) counter,
      lateral (values ('hold', $3::numeric, 0, null), ('captured', -$3::numeric, $3::numeric, h.block)) step
    returning counter, held, spent
  )
  insert into ledger_counters select counter, sum(held), sum(spent) from entries group by counter`;

type Ledger = { client: Client; payments: number };

function linesFor(cap: bigint, block: number): Line[] {
  const limits = { periodType: "daily", maxPerPeriod: cap } as Limits;
  return [
    ...budgetLines({ id: "key", owner: "key", limits }, PRICE, AT),
    { counter: "wallet", amount: PRICE, funds: { balance: PRICE, block } },
  ];
}

async function compare(databaseUrl: string): Promise<Row[]> {
  const ledgers = {
    meterlock: await seed(databaseUrl, ROWS.meterlock),
    reference: await seed(databaseUrl, ROWS.reference),
  };
  try {
    const times: Record<Side, number[]> = { meterlock: [], reference: [] };
    for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
      for (const side of round % 2 === 0 ? SIDES : SIDES.toReversed()) {
        const ms = await check(ledgers[side]);
        if (round >= WARM_UP_ROUNDS) times[side].push(ms);
      }
    }
    const ratio = median(times.meterlock) / median(times.reference);
    return [
      {
        measure: "A limit check in ms, median, by ledger rows",
        ...perSide((side) => `${median(times[side]).toFixed(2)} at ${whole(ROWS[side])}`),
        target: { text: `${ratio.toFixed(2)}×; at most ${TARGET_RATIO}×`, met: ratio <= TARGET_RATIO },
      },
    ];
  } finally {
    await Promise.all(SIDES.map((side) => ledgers[side].client.end()));
  }
}

/** Times a hold that just fits its limit. One that is a unit over must be refused. */
async function check(ledger: Ledger): Promise<number> {
  const [db, id, block] = [drizzle(ledger.client), newId("hold"), ledger.payments];
  const cap = PRICE * BigInt(++ledger.payments);
  const refusal = await hold(db, id, linesFor(cap - 1n, block)).catch((error: unknown) => error);
  if (!(refusal instanceof HoldRefusedError)) throw new Error("A hold over its limit was not refused");
  const started = performance.now();
  await hold(db, id, linesFor(cap, block));
  const ms = performance.now() - started;
  await moveHolds(db, [{ id, state: "captured", block: block + 1 }]);
  return ms;
}

async function seed(serverUrl: string, rows: number): Promise<Ledger> {
  const server = new Client(serverUrl);
  await server.connect();
  await server.query(`create database ledger_${rows}`).finally(() => server.end());
  const url = Object.assign(new URL(serverUrl), { pathname: `/ledger_${rows}` }).href;
  await migrate(url);

  const client = new Client(url);
  await client.connect();
  const counters = linesFor(0n, 0).map(({ counter }) => counter);
  const payments = Math.ceil(rows / (2 * counters.length));
  await client.query(HISTORY, [payments, counters, PRICE]);
  await client.query("vacuum analyze");
  return { client, payments };
}

console.log(JSON.stringify(await compare(process.argv[2] ?? "")));
