import { signIn } from "../harness/account";
import { newAddress, newWallet } from "../harness/payer";
import { succeeded } from "../harness/send";
import { type Load, median, percentile, runLoad } from "./load";
import { perSide, whole } from "./report";
import { type Bench, type Row, SIDES, type Side, signAll } from "./scenario";

const WARM_UP_ROUNDS = 2;
const ROUNDS = 5;
const CONCURRENCY = 32;
const TARGET_RATIO = 5;

export async function verifyRate(bench: Bench): Promise<Row[]> {
  await checkRefusals(bench);
  // Production asks for a service key, and looks it up for every request.
  const owner = await signIn(bench.gateway);
  const { key } = succeeded(await owner.call<{ key: string }>("POST", "/v1/service-keys", {}));
  const payee = newAddress();
  const loads: Record<Side, Load[]> = { meterlock: [], reference: [] };

  for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
    const payments = await signAll(bench.chain, bench.payers, () => payee);
    for (const side of round % 2 === 0 ? SIDES : SIDES.toReversed()) {
      const load = await runLoad(`${bench.facilitators[side]}/verify`, payments, CONCURRENCY, key);
      const refusal = load.verdicts.find(({ isValid }) => !isValid);
      if (refusal) throw new Error(`${side} refused a valid payment: ${JSON.stringify(refusal)}`);
      if (round >= WARM_UP_ROUNDS) loads[side].push(load);
    }
  }

  const rates = (side: Side): number[] =>
    loads[side].map(({ verdicts, seconds }) => verdicts.length / seconds);
  const latency = (side: Side, fraction: number): string =>
    whole(
      percentile(
        loads[side].flatMap((load) => load.latenciesMs),
        fraction,
      ),
    );
  const ratio = median(rates("meterlock")) / median(rates("reference"));
  return [
    {
      measure: "Verifies a second, median round",
      ...perSide((side) => whole(median(rates(side)))),
      target: { text: `${ratio.toFixed(2)}×; at least ${TARGET_RATIO}×`, met: ratio >= TARGET_RATIO },
    },
    {
      measure: "Verifies a second, slowest to fastest round",
      ...perSide((side) => `${whole(Math.min(...rates(side)))} to ${whole(Math.max(...rates(side)))}`),
    },
    {
      measure: "Verify latency in ms, p50 / p99",
      ...perSide((side) => `${latency(side, 0.5)} / ${latency(side, 0.99)}`),
    },
  ];
}

/** A facilitator that skipped the signature or the chain would be fast too. */
async function checkRefusals({ chain, payers, facilitators }: Bench): Promise<void> {
  const forgers = payers.slice(0, 1).map(({ address }) => ({ address, sign: newWallet().sign }));
  const payments = await signAll(chain, [...forgers, newWallet()], newAddress);
  for (const side of SIDES) {
    const { verdicts } = await runLoad(`${facilitators[side]}/verify`, payments, 1);
    if (verdicts.some(({ isValid }) => isValid !== false))
      throw new Error(`${side} did not refuse a forged or unfunded payment`);
  }
}
