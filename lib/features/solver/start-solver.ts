import { privateKeyToAccount } from "viem/accounts";
import { type Loop, startLoop } from "@/lib/core/async/loop";
import { connectChain } from "@/lib/core/chain/chain";
import { createCommittee } from "@/lib/core/committee/committee";
import { connect } from "@/lib/core/db/connect";
import { createSignals } from "@/lib/core/db/signals";
import type { Log } from "@/lib/core/log";
import { createRelayer } from "@/lib/core/relayer/relayer";
import { progressSignal } from "@/lib/core/watcher/watcher";
import { collectRepayments } from "./collect-repayments";
import { fillSwaps, findWorthwhile } from "./fill-swaps";
import { readInventory } from "./inventory";
import { fixedRates, pricesInFile } from "./prices";
import { createPublisher, type Publisher } from "./publish-offers";
import type { SolverSettings } from "./settings";
import { type Post, readRates, type Solver } from "./solver";

const RENEW_OFFERS_MS = 2000;

/** Fills swaps and collects their repayments until it is stopped. It learns of swaps through the gateway's database. */
export function startSolver(settings: SolverSettings, log: Log): { stop: () => Promise<void> } {
  const { databaseUrl, networks, pricesFile, tariff, batchMs } = settings;
  const { db, pool } = connect(databaseUrl, 4 + 2 * networks.length, log);
  const signals = createSignals(databaseUrl, log);
  const account = privateKeyToAccount(settings.key);
  const posts = networks.flatMap((network): Post[] => {
    const { router } = network.contracts;
    if (!router) return [];
    const chain = connectChain(network, db, signals, log);
    return [{ chain, router, relayer: createRelayer({ chain, account, apart: true }) }];
  });
  const committee = createCommittee(settings.rosterFile, db, log);
  const prices = pricesFile ? pricesInFile(pricesFile, log) : fixedRates;
  const solver: Solver = { address: account.address, posts, committee, prices, tariff, batchMs };

  const running = posts.map((post) => {
    const publisher = createPublisher(solver, post);
    const filling = startFilling(solver, post, publisher);
    for (const { id } of networks) signals.on(progressSignal(id), filling.wake);
    const pauseMs = Math.max(500, post.chain.network.blockTimeMs);
    const collecting = startLoop(post.chain.log, "collect repayments", pauseMs, () =>
      collectRepayments(solver, post),
    );
    return { post, publisher, loops: [filling, collecting, post.relayer.start()] };
  });
  log.info({ solver: account.address }, "the solver is running");

  return {
    stop: async () => {
      for (const { post, publisher, loops } of running) {
        await Promise.all(loops.map((loop) => loop.stop()));
        await Promise.allSettled([publisher.withdraw(), post.chain.close()]);
      }
      await signals.close();
      await pool.end();
    },
  };
}

function startFilling(solver: Solver, post: Post, publisher: Publisher): Loop {
  let renewAt = 0;
  return startLoop(post.chain.log, "fill swaps", RENEW_OFFERS_MS, async () => {
    const rates = await readRates(solver);
    const open = await findWorthwhile(solver, post, rates);
    if (open.length === 0 && Date.now() < renewAt) return;
    const inventory = await readInventory(post);
    await fillSwaps(solver, post, rates, open, inventory);
    await publisher.publish(rates, inventory);
    // What was promised to a fill that is already mined counts twice, so the next pass must look again.
    renewAt = open.length > 0 ? 0 : Date.now() + RENEW_OFFERS_MS;
  });
}
