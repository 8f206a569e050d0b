import { usdcAbi } from "../harness/chain";
import { newAddress } from "../harness/payer";
import { runLoad } from "./load";
import { perSide, whole } from "./report";
import { type Bench, PRICE, type Row, type Side, signAll } from "./scenario";

type Outcome = { confirmed: number; misreported: number; transactions: number; seconds: number };

export async function concurrentSettles(bench: Bench): Promise<Row[]> {
  // The reference goes last, because its failed sends can leave the chain's pool busy.
  const outcomes = {
    meterlock: await settleAll(bench, "meterlock"),
    reference: await settleAll(bench, "reference"),
  };
  const count = bench.payers.length;
  return [
    {
      measure: `Failures among ${whole(count)} settles at once`,
      ...perSide((side) => whole(count - outcomes[side].confirmed)),
      target: { text: "none", met: outcomes.meterlock.confirmed === count },
    },
    {
      measure: "Answers that the chain contradicts",
      ...perSide((side) => whole(outcomes[side].misreported)),
    },
    { measure: "Transactions that carried them", ...perSide((side) => whole(outcomes[side].transactions)) },
    { measure: "Seconds until the last answer", ...perSide((side) => outcomes[side].seconds.toFixed(1)) },
  ];
}

/** A settle counts only if it reported success and the transaction it named holds its transfer. */
async function settleAll({ chain, payers, facilitators }: Bench, side: Side): Promise<Outcome> {
  const to = newAddress();
  const payments = await signAll(chain, payers, () => to);
  const fromBlock = await chain.client.getBlockNumber();

  const { verdicts, seconds } = await runLoad(`${facilitators[side]}/settle`, payments, payments.length);

  await chain.passBlocks(2n);
  const logs = await chain.client.getContractEvents({
    address: chain.usdc,
    abi: usdcAbi,
    eventName: "Transfer",
    args: { to },
    fromBlock,
  });
  const paidIn = new Map(
    logs.filter(({ args }) => args.value === PRICE).map((log) => [log.args.from, log.transactionHash]),
  );
  const results = verdicts.map(({ success, transaction }, i) => ({
    reported: success ? transaction : undefined,
    onChain: paidIn.get(payers[i]?.address),
  }));
  return {
    confirmed: results.filter(({ reported, onChain }) => onChain && reported === onChain).length,
    misreported: results.filter(({ reported, onChain }) => reported !== onChain).length,
    transactions: new Set(paidIn.values()).size,
    seconds,
  };
}
