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

type Contest = Pick<Bench, "gateway" | "facilitators"> &
  Record<"valid" | "invalid", (side: Side) => Promise<{ body: unknown }[]>> & {
    noun: string;
    targetRatio: number;
  };

export function verifyRate({ chain, payers, gateway, facilitators }: Bench): Promise<Row[]> {
  const payee = newAddress();
  const forgers = payers.slice(0, 1).map(({ address }) => ({ address, sign: newWallet().sign }));
  return compareVerifies({
    noun: "Verifies",
    gateway,
    facilitators,
    targetRatio: TARGET_RATIO,
    valid: () => signAll(chain, payers, () => payee),
    invalid: () => signAll(chain, [...forgers, newWallet()], newAddress),
  });
}

export async function compareVerifies(contest: Contest): Promise<Row[]> {
  const { noun, gateway, facilitators, targetRatio, valid } = contest;
  await checkRefusals(contest);
  // Production asks for a service key, and looks it up for every request.
  const owner = await signIn(gateway);
  const { key } = succeeded(await owner.call<{ key: string }>("POST", "/v1/service-keys", {}));
  const loads: Record<Side, Load[]> = { meterlock: [], reference: [] };

  for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
    for (const side of round % 2 === 0 ? SIDES : SIDES.toReversed()) {
      const load = await runLoad(`${facilitators[side]}/verify`, await valid(side), CONCURRENCY, key);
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
      measure: `${noun} a second, median round`,
      ...perSide((side) => whole(median(rates(side)))),
      target: { text: `${ratio.toFixed(2)}×; at least ${targetRatio}×`, met: ratio >= targetRatio },
    },
    {
      measure: `${noun} a second, slowest to fastest round`,
      ...perSide((side) => `${whole(Math.min(...rates(side)))} to ${whole(Math.max(...rates(side)))}`),
    },
    {
      measure: `${noun}: latency in ms, p50 / p99`,
      ...perSide((side) => `${latency(side, 0.5)} / ${latency(side, 0.99)}`),
    },
  ];
}

/** A facilitator that skipped the signature or the chain would be fast too. */
async function checkRefusals({ facilitators, invalid }: Contest): Promise<void> {
  for (const side of SIDES) {
    const { verdicts } = await runLoad(`${facilitators[side]}/verify`, await invalid(side), 1);
    if (verdicts.some(({ isValid }) => isValid !== false))
      throw new Error(`${side} did not refuse a forged or unfunded payment`);
  }
}
