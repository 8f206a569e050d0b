import { setTimeout as sleep } from "node:timers/promises";
import type { Hex } from "viem";
import type { NetworkConfig } from "@/lib/core/config/config";
import { routerAbi } from "@/lib/protocol/swaps/abi";
import { Chain } from "../harness/chain";
import { startInstance } from "../harness/instance";
import { median } from "./load";
import { whole } from "./report";
import type { Row } from "./scenario";
import { type Market, type Order, prepareOrders } from "./swap-traders";

const STEPS = ["request", "fill", "repayment"] as const;
type Step = (typeof STEPS)[number];
type Gas = Record<Step, number>;

/** onlyswaps-solidity v0.7.0. `onlyswaps-js` carries no bytecode, so these are not measured in the run. */
const UPSTREAM_GAS: Gas = { request: 442_000, fill: 315_000, repayment: 413_000 };
const MOST_GAS = 0.55;
const MOST_BLOCKS = 4;
const SINGLES = 9;
const BURST = 200;
const GIVE_UP_MS = 300_000;

type Logged = { transactionHash: Hex; blockNumber: bigint; args: { requestId?: Hex } };
type Run = { completed: number; blocks: number; seconds: number; repayments: number; gas: Gas };

/** It has an instance of its own, so that the committee and the solver take no time from the other scenarios. */
export async function swaps(): Promise<Row[]> {
  const instance = await startInstance({ env: { METERLOCK_BLOCK_TIME: "1", METERLOCK_COMMITTEE: "on" } });
  try {
    const { url, config } = instance;
    const [from, to] = config.networks as [NetworkConfig, NetworkConfig];
    const market = { url, source: new Chain(from, url), destination: new Chain(to, url) };
    const singles: Run[] = [];
    for (const order of await prepareOrders(market, 1 + SINGLES)) {
      const single = await swapAll(market, [order]);
      if (single.completed !== 1) throw new Error("A single swap did not complete.");
      singles.push(single);
    }
    const burst = await swapAll(market, await prepareOrders(market, BURST));

    const audit = await instance.audit();
    if (!audit.ok) throw new Error(`The audit failed after the swaps:\n${audit.output}`);
    // The first fills the routers' empty storage.
    return toRows(singles.slice(1), burst);
  } finally {
    await instance.stop();
  }
}

/** Sends the requests at once, and reads what became of them from the two chains alone. */
async function swapAll({ source, destination }: Market, orders: Order[]): Promise<Run> {
  const [sourceHead, destinationHead] = await Promise.all([
    source.client.getBlockNumber(),
    destination.client.getBlockNumber(),
  ]);
  const startedAt = performance.now();
  await Promise.all(
    orders.map(({ transaction }) => source.client.sendRawTransaction({ serializedTransaction: transaction })),
  );

  let repaid: Logged[] = [];
  while (repaid.length < orders.length && performance.now() - startedAt < GIVE_UP_MS) {
    await sleep(250);
    repaid = await logsAfter(source, sourceHead, "SolverPayoutFulfilled");
  }
  const seconds = (performance.now() - startedAt) / 1000;

  const requested = await logsAfter(source, sourceHead, "SwapRequested");
  const filled = await logsAfter(destination, destinationHead, "SwapFilled");
  const delivered = await Promise.all(
    orders.map(async ({ recipient, amountOut }) => (await destination.balanceOf(recipient)) === amountOut),
  );
  const gasEach = async (chain: Chain, logs: Logged[]): Promise<number> =>
    (await gasOf(chain, logs)) / logs.length;
  return {
    completed: Math.min(
      delivered.filter(Boolean).length,
      new Set(repaid.map(({ args }) => args.requestId)).size,
    ),
    blocks: Math.max(...filled.map(({ blockNumber }) => Number(blockNumber - destinationHead))),
    seconds,
    repayments: transactionsOf(repaid).length,
    gas: {
      request: await gasEach(source, requested),
      fill: await gasEach(destination, filled),
      repayment: await gasEach(source, repaid),
    },
  };
}

function logsAfter(
  { client, network }: Chain,
  block: bigint,
  eventName: "SwapRequested" | "SwapFilled" | "SolverPayoutFulfilled",
): Promise<Logged[]> {
  // A node may refuse a range that starts past its head.
  return client
    .getContractEvents({ address: network.contracts.router, abi: routerAbi, eventName, fromBlock: block })
    .then((logs) => logs.filter(({ blockNumber }) => blockNumber > block));
}

function transactionsOf(logs: Logged[]): Hex[] {
  return [...new Set(logs.map(({ transactionHash }) => transactionHash))];
}

async function gasOf({ client }: Chain, logs: Logged[]): Promise<number> {
  const receipts = await Promise.all(
    transactionsOf(logs).map((hash) => client.getTransactionReceipt({ hash })),
  );
  return receipts.reduce((sum, { gasUsed }) => sum + Number(gasUsed), 0);
}

function toRows(singles: Run[], burst: Run): Row[] {
  const total = (gas: Gas): number => STEPS.reduce((sum, step) => sum + gas[step], 0);
  const alone = (part: (gas: Gas) => number): number => median(singles.map(({ gas }) => part(gas)));
  const upstream = total(UPSTREAM_GAS);
  const ratio = total(burst.gas) / upstream;
  const blocks = singles.map((single) => single.blocks);
  return [
    ...STEPS.map((step) => ({
      measure: `Gas for a swap's ${step}, alone / among ${BURST}`,
      meterlock: `${whole(alone((gas) => gas[step]))} / ${whole(burst.gas[step])}`,
      reference: `${whole(UPSTREAM_GAS[step])} (quoted)`,
    })),
    {
      measure: "Gas per swap, repaid alone",
      meterlock: `${whole(alone(total))} (${(alone(total) / upstream).toFixed(3)}×)`,
      reference: `${whole(upstream)} (quoted)`,
    },
    {
      measure: `Gas per swap, ${BURST} at once, repaid in batches`,
      meterlock: whole(total(burst.gas)),
      reference: `${whole(upstream)} (quoted)`,
      target: { text: `${ratio.toFixed(3)}×; at most ${MOST_GAS}×`, met: ratio <= MOST_GAS },
    },
    {
      measure: "Blocks to deliver a single swap, median / most",
      meterlock: `${median(blocks)} / ${Math.max(...blocks)}`,
      reference: "",
      target: { text: `at most ${MOST_BLOCKS}`, met: Math.max(...blocks) <= MOST_BLOCKS },
    },
    {
      measure: `Swaps delivered and repaid, of ${BURST} at once`,
      meterlock: whole(burst.completed),
      reference: "",
      target: { text: "all", met: burst.completed === BURST },
    },
    { measure: "Blocks until the last was delivered", meterlock: whole(burst.blocks), reference: "" },
    {
      measure: "Seconds until the last was repaid",
      meterlock: `${burst.seconds.toFixed(1)}, in ${burst.repayments} batches`,
      reference: "",
    },
  ];
}
