import { isGoods, runGets } from "./get-load";
import { listRoute } from "./list-route";
import { median } from "./load";
import { perSide, whole } from "./report";
import { type Bench, type Row, SIDES, type Side } from "./scenario";
import { startPeer } from "./start-reference";

const WARM_UP_ROUNDS = 2;
const ROUNDS = 5;
const REQUESTS = 10_000;
const CONCURRENCY = 64;
const TARGET_RATIO = 0.5;

export async function freeRoute({ gateway }: Bench): Promise<Row[]> {
  const origin = await startPeer("origin");
  const proxy = await startPeer("proxy", { originUrl: origin.url });
  try {
    const endpoints = [{ method: "GET", path: "/free", usdPrice: "0" }];
    const urls = { meterlock: await listRoute(gateway, origin.url, { endpoints }), reference: proxy.url };
    const requests = Array.from({ length: REQUESTS }, () => ({ accept: "*/*", "user-agent": "bench" }));
    const rates: Record<Side, number[]> = { meterlock: [], reference: [] };
    for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
      for (const side of round % 2 === 0 ? SIDES : SIDES.toReversed()) {
        const { answers, seconds } = await runGets(`${urls[side]}/free`, requests, CONCURRENCY);
        const wrong = answers.find((answer) => !isGoods(answer));
        if (wrong) throw new Error(`${side} gave a wrong answer: ${JSON.stringify(wrong)}`);
        if (round >= WARM_UP_ROUNDS) rates[side].push(REQUESTS / seconds);
      }
    }
    const ratio = median(rates.meterlock) / median(rates.reference);
    return [
      {
        measure: "Free calls a second, beside a bare proxy",
        ...perSide((side) => whole(median(rates[side]))),
        target: { text: `${ratio.toFixed(2)}×; at least ${TARGET_RATIO}×`, met: ratio >= TARGET_RATIO },
      },
      {
        measure: "Free calls a second, slowest to fastest round",
        ...perSide((side) => `${whole(Math.min(...rates[side]))} to ${whole(Math.max(...rates[side]))}`),
      },
    ];
  } finally {
    origin.stop();
    proxy.stop();
  }
}
