import type { Address, Hex } from "viem";
import { type Payer, newAddress } from "../harness/payer";
import { median, runLoad } from "./load";
import { perSide, whole } from "./report";
import { type Bench, type Row, type Side, signAll } from "./scenario";

const BURST = 50;
const ROUNDS = 3;
const TARGET_RATIO = 0.7;

/**
 * Every payment meets the same storage: its payer and its payee hold USDC before and after it, and no
 * payer appears twice in a burst. A payee's first USDC costs about 17,000 gas more, which would flatter a batch.
 */
export async function gasPerPayment(bench: Bench): Promise<Row[]> {
  const payee = newAddress();
  await bench.chain.fund(payee, "1");
  const [one, many] = [bench.payers.slice(0, 1), bench.payers.slice(0, BURST)];

  const single = {
    meterlock: await medianGas(bench, "meterlock", one, () => payee),
    reference: await medianGas(bench, "reference", one, () => payee),
  };
  const batched = await medianGas(bench, "meterlock", many, () => payee);
  const scattered = await medianGas(
    bench,
    "meterlock",
    many,
    (i) => bench.payers[BURST + i]?.address ?? payee,
  );

  // Against the cheaper single, so that a wasteful single of our own cannot improve the ratio.
  const baseline = Math.min(single.meterlock, single.reference);
  const ratio = batched / baseline;
  return [
    { measure: "Gas for a single payment", ...perSide((side) => whole(single[side])) },
    {
      measure: `Gas per payment, ${BURST} at once to one payee`,
      meterlock: whole(batched),
      reference: "no batches",
      target: {
        text: `${ratio.toFixed(3)}×; at most ${TARGET_RATIO.toFixed(2)}×`,
        met: ratio <= TARGET_RATIO,
      },
    },
    {
      measure: `Gas per payment, ${BURST} at once to ${BURST} payees`,
      meterlock: `${whole(scattered)} (${(scattered / baseline).toFixed(3)}×)`,
      reference: "no batches",
    },
  ];
}

/** Settles one payment per payer at once, and shares the gas of every transaction used among them. */
async function medianGas(
  { chain, facilitators }: Bench,
  side: Side,
  payers: Payer[],
  payee: (index: number) => Address,
): Promise<number> {
  const rounds: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const { verdicts } = await runLoad(
      `${facilitators[side]}/settle`,
      await signAll(chain, payers, payee),
      payers.length,
    );
    const failure = verdicts.find(({ success }) => !success);
    if (failure) throw new Error(`${side} failed to settle: ${JSON.stringify(failure)}`);

    const hashes = new Set(verdicts.map(({ transaction }) => transaction as Hex));
    const receipts = await Promise.all(
      [...hashes].map((hash) => chain.client.getTransactionReceipt({ hash })),
    );
    rounds.push(Number(receipts.reduce((sum, { gasUsed }) => sum + gasUsed, 0n)) / payers.length);
  }
  return median(rounds);
}
