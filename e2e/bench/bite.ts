import { gzipSync } from "node:zlib";
import { bundleForBrowser } from "../harness/bundle";
import { median } from "./load";
import { perSide, whole } from "./report";
import { runApart } from "./run-apart";
import { type Row, SIDES, type Side } from "./scenario";

/** With `keepsModule` the reference is SKALE's WebAssembly, started once. Its package starts it again for every call. */
export type Job = { sides: readonly Side[]; keyCount: number; rounds: number; keepsModule?: boolean };

type Times = Record<Side, number[]>;

const WARM_UP_ROUNDS = 15;
const ROUNDS = 20;
const FIRST_CALLS = 5;

const PACKAGES = { meterlock: "@/lib/sdk/bite", reference: "@skalenetwork/bite" };

const run = (job: Job): Promise<Times> => runApart<Times>("bite-child", JSON.stringify(job));

function speedRow(measure: string, times: Times): Row {
  const ratio = median(times.reference) / median(times.meterlock);
  return {
    measure,
    ...perSide((side) => median(times[side]).toFixed(1)),
    target: { text: `${ratio.toFixed(2)}×; at least 1×`, met: ratio >= 1 },
  };
}

async function warm(keyCount: number, keepsModule = false): Promise<Times> {
  const { meterlock, reference } = await run({
    sides: SIDES,
    keyCount,
    rounds: WARM_UP_ROUNDS + ROUNDS,
    keepsModule,
  });
  return { meterlock: meterlock.slice(WARM_UP_ROUNDS), reference: reference.slice(WARM_UP_ROUNDS) };
}

async function first(): Promise<Times> {
  const times: Times = { meterlock: [], reference: [] };
  for (let i = 0; i < FIRST_CALLS; i++)
    for (const side of SIDES)
      times[side].push(...(await run({ sides: [side], keyCount: 1, rounds: 1 }))[side]);
  return times;
}

async function sizeRow(): Promise<Row> {
  const sizes = { meterlock: { minified: 0, gzipped: 0 }, reference: { minified: 0, gzipped: 0 } };
  for (const side of SIDES) {
    const { code } = await bundleForBrowser(`export { BITE } from "${PACKAGES[side]}";`);
    sizes[side] = { minified: Buffer.byteLength(code), gzipped: gzipSync(code).length };
  }
  const ratio = sizes.meterlock.gzipped / sizes.reference.gzipped;
  return {
    measure: "BITE in a browser in kB, minified / gzipped",
    ...perSide((side) =>
      Object.values(sizes[side])
        .map((bytes) => whole(bytes / 1000))
        .join(" / "),
    ),
    target: { text: `${ratio.toFixed(3)}×; under 1×`, met: ratio < 1 },
  };
}

export async function bite(): Promise<Row[]> {
  return [
    speedRow("BITE encryption in ms, median, beside SKALE's package", await warm(1)),
    speedRow("The same, to two committees", await warm(2)),
    speedRow("The same, as a process's first call", await first()),
    {
      ...speedRow("The same, with SKALE's WebAssembly kept between calls", await warm(1, true)),
      target: undefined,
    },
    await sizeRow(),
  ];
}
