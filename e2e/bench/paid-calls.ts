import { setTimeout as sleep } from "node:timers/promises";
import type { Address } from "viem";
import { newAddress } from "../harness/payer";
import { type GetLoad, isGoods, runGets } from "./get-load";
import { listRoute } from "./list-route";
import { median, percentile } from "./load";
import { perSide, whole } from "./report";
import { type Bench, PRICE, type Row, signAll } from "./scenario";
import { type Peer, startPeer, startReference } from "./start-reference";

const CONCURRENCIES = [1, 2, 4, 16, 64, 256, 512];
const CALLS_PER_CALLER = 6;
const LATENCY_CALLS = 30;
const RATE_RATIO = 10;
const LATENCY_RATIO = 0.1;

type Shop = { url: string; payTo: Address };
type Best = { rate: number; concurrency: number; failedAt?: number };

export async function paidCalls(bench: Bench): Promise<Row[]> {
  const { chain, gateway, facilitators } = bench;
  const peers: Peer[] = [];
  const kept = (peer: Peer): string => (peers.push(peer), peer.url);
  try {
    const originUrl = kept(await startPeer("origin"));
    const hosted = async (settle: string, payTo = newAddress()): Promise<Shop> => ({
      payTo,
      url: `${await listRoute(gateway, originUrl, { settle, merchantWallet: payTo })}/paid`,
    });
    const upstream = async (facilitatorUrl: string, payTo = newAddress()): Promise<Shop> => {
      const { id: network, tokens } = chain.network;
      const price = { asset: chain.usdc, amount: String(PRICE), extra: tokens[0].domain };
      const accepts = { scheme: "exact", network, price, payTo, maxTimeoutSeconds: 600 };
      return { payTo, url: `${kept(await startPeer("middleware", { facilitatorUrl, accepts }))}/paid` };
    };

    const reference = await upstream(facilitators.reference);
    const latency = await compareLatency(bench, { meterlock: await hosted("deferred"), reference });
    const ours = await findBest(bench, await hosted("after"));
    const managed = await findBest(
      bench,
      await upstream(kept(await startReference(chain, { managesNonces: true }))),
    );
    const theirs = await findBest(bench, reference);
    const ratio = ours.rate / theirs.rate;
    return [
      {
        measure: "Paid calls a second, at the best concurrency with no failure",
        meterlock: describe(ours),
        reference: describe(theirs),
        target: { text: `${whole(ratio)}×; at least ${RATE_RATIO}×`, met: ratio >= RATE_RATIO },
      },
      {
        measure: "The same, with a nonce manager added to the reference",
        meterlock: `${(ours.rate / managed.rate).toFixed(1)}×`,
        reference: describe(managed),
      },
      ...latency,
    ];
  } finally {
    for (const peer of peers) peer.stop();
  }
}

function describe({ rate, concurrency, failedAt }: Best): string {
  const limit = failedAt ? `; fails at ${failedAt}` : "";
  return `${rate < 10 ? rate.toFixed(2) : whole(rate)} (${concurrency} at once${limit})`;
}

/** Raises the concurrency until a call fails. */
async function findBest(bench: Bench, shop: Shop): Promise<Best> {
  let best: Best | undefined;
  for (const concurrency of CONCURRENCIES) {
    const load = await buy(bench, shop, concurrency * CALLS_PER_CALLER, concurrency);
    if (!load && !best) throw new Error(`${shop.url} failed with one call at a time`);
    if (!load) return { ...(best as Best), failedAt: concurrency };
    const rate = load.answers.length / load.seconds;
    if (rate > (best?.rate ?? 0)) best = { rate, concurrency };
  }
  return best as Best;
}

async function compareLatency(bench: Bench, shops: Record<"meterlock" | "reference", Shop>): Promise<Row[]> {
  const { blockTimeMs } = bench.chain.network;
  // Callers arrive at any point of a block's time. Back to back, each would wait for a whole one.
  const measure = async (shop: Shop): Promise<number[]> => {
    const load = await buy(bench, shop, LATENCY_CALLS, 1, () => sleep(Math.random() * blockTimeMs));
    if (!load) throw new Error(`${shop.url} failed with one call at a time`);
    return load.answers.map(({ ms }) => ms);
  };
  const times = { meterlock: await measure(shops.meterlock), reference: await measure(shops.reference) };
  const ratio = median(times.meterlock) / median(times.reference);
  return [
    {
      measure: "A deferred paid call in ms, p50 / p90",
      ...perSide((side) => `${whole(median(times[side]))} / ${whole(percentile(times[side], 0.9))}`),
      target: { text: `${ratio.toFixed(3)}×; at most ${LATENCY_RATIO}×`, met: ratio <= LATENCY_RATIO },
    },
  ];
}

/** Gives nothing unless every call got the goods and the chain shows exactly one payment for each. */
async function buy(
  { chain, payers }: Bench,
  { url, payTo }: Shop,
  count: number,
  concurrency: number,
  pause?: () => Promise<void>,
): Promise<GetLoad | undefined> {
  const buyers = Array.from({ length: Math.ceil(count / payers.length) }, () => payers).flat();
  const payments = await signAll(chain, buyers.slice(0, count), () => payTo);
  const before = await chain.balanceOf(payTo);
  const load = await runGets(
    url,
    payments.map(({ headers }) => headers),
    concurrency,
    pause,
  );
  await chain.passBlocks(3n);
  const earned = (await chain.balanceOf(payTo)) - before;
  return load.answers.every(isGoods) && earned === PRICE * BigInt(count) ? load : undefined;
}
