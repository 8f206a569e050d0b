import { setTimeout as sleep } from "node:timers/promises";
import type { Hex } from "viem";
import { usdcAbi } from "../chain";
import type { Miner } from "../miner";
import type { startProduction } from "../production";
import { seeded } from "../seeded";
import { eventually } from "../stack";

type Site = Awaited<ReturnType<typeof startProduction>>;

export type Replica = { role: "serve" | "worker"; process: Awaited<ReturnType<Site["run"]>> };

export type Faults = {
  kills: Record<Replica["role"], number>;
  database: { from: number; to: number };
  reorg: { blocks: number; transfers: number };
};

/** Injects faults until `progress` reaches 1, and returns them once every replica runs again. */
export async function injectFaults(
  site: Site,
  miner: Miner,
  replicas: Replica[],
  progress: () => number,
): Promise<Faults> {
  const dice = seeded("faults");
  const [first, second] = dice.shuffle([dice.between(0.15, 0.3), dice.between(0.45, 0.6)]);
  const at = async <Result>(share: number, fault: () => Promise<Result>): Promise<Result> => {
    while (progress() < share) await sleep(20);
    return fault();
  };
  const [kills, database, reorg] = await Promise.all([
    killReplicas(site, replicas, () => progress() < 1),
    at(first, () => crashDatabase(site)),
    at(second, () => reorgPayments(site, miner)),
  ]);
  return { kills, database, reorg };
}

/** One `kill -9` every 2 to 5 seconds, with at most two replicas down. Each is started again at once. */
async function killReplicas(
  site: Site,
  replicas: Replica[],
  goesOn: () => boolean,
): Promise<Faults["kills"]> {
  const dice = seeded("kills");
  const kills = { serve: 0, worker: 0 };
  const starting = new Map<Replica, Promise<void>>();
  const deck: Replica[] = [];

  async function restart(replica: Replica): Promise<void> {
    await replica.process.signal("SIGKILL");
    for (let triesLeft = 30; ; await sleep(500)) {
      try {
        replica.process = await site.run(replica.role, {}, replica.process.port);
        return void starting.delete(replica);
      } catch (error) {
        // A role does not start while the database is down.
        if (triesLeft-- === 0) throw error;
      }
    }
  }

  for (;;) {
    await sleep(dice.between(2000, 5000));
    if (deck.length === 0) deck.push(...dice.shuffle(replicas));
    const victim = deck.pop();
    await starting.get(victim);
    if (starting.size >= 2) await Promise.race(starting.values());
    if (!goesOn()) break;
    kills[victim.role]++;
    starting.set(victim, restart(victim));
  }
  await Promise.all(starting.values());
  return kills;
}

async function crashDatabase(site: Site): Promise<Faults["database"]> {
  const started = async (): Promise<number> =>
    +(await site.sql("select pg_postmaster_start_time() as at"))[0].at;
  const [before, from] = [await started(), Date.now()];
  await site.killDatabase();
  await eventually(async () => {
    if ((await started()) === before) throw new Error("PostgreSQL has not started again.");
  });
  return { from, to: Date.now() };
}

/** Undoes payments that are confirmed already, so it goes deeper than the gateway was told to expect. */
async function reorgPayments(site: Site, miner: Miner): Promise<Faults["reorg"]> {
  const { client, usdc } = site.chain;
  const transfersFrom = (fromBlock: bigint) =>
    client.getContractEvents({ address: usdc, abi: usdcAbi, eventName: "Transfer", fromBlock });
  const start = await client.getBlockNumber();
  const { transaction, block } = await eventually(async () => {
    const [payment] = await site.sql(
      "select transaction, block from payments where block > $1 order by block desc limit 1",
      start,
    );
    if (!payment) throw new Error("No payment has settled.");
    return payment as { transaction: Hex; block: string };
  });
  await miner.pause();
  const blocks = Number(await client.getBlockNumber()) - Number(block) + 1;
  const transfers = (await transfersFrom(BigInt(block))).length;
  await miner.reorgAway(transaction);
  miner.resume();
  return { blocks, transfers };
}
