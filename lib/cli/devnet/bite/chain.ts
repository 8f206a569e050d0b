import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Running } from "@/lib/cli/processes/child";
import { PLANNED_RESTART } from "@/lib/cli/processes/keep-running";
import { ChainUnavailableError, createRpc } from "@/lib/core/chain/rpc";
import { type Rpc, startAnvil } from "../chain/anvil";
import { chainFiles, RESTART_AFTER_BLOCKS } from "../chain/chain";
import { Recorder } from "../chain/recorder";
import { type ChainOptions, presentAfter, recoverChain } from "../chain/recover";
import { asSent } from "./as-sent";
import { createMethods } from "./methods";
import { createOpener, type OnLie } from "./opener";
import { OrderLog } from "./order-log";
import { Pool } from "./pool";
import { Sequencer } from "./sequencer";
import { serveRpc } from "./server";

export type BiteChainOptions = Omit<ChainOptions, "storedTransactions"> & {
  rosterFile: string;
  /** anvil's own. Only the gateway uses it. */
  nodePort: number;
  onLie: OnLie;
};

export function orderLogFile(dataDir: string, chainId: number): string {
  return join(dirname(chainFiles(dataDir, chainId).journal), "orders.jsonl");
}

/** Runs anvil, and the gateway before it at the network's RPC URL, carrying on from whatever the data folder holds. */
export async function startBiteChain(options: BiteChainOptions): Promise<Running> {
  const { dataDir, network, rosterFile, nodePort, onLie } = options;
  const { chainId, label, blockTimeMs } = network;
  const files = chainFiles(dataDir, chainId);
  const log = new OrderLog(orderLogFile(dataDir, chainId));
  const first = await recoverChain(
    {
      ...options,
      // Each order is on disk before it is mined, so the chain is never behind the relayer's records.
      storedTransactions: async () => [],
      through: (rpc) => asSent(rpc, log),
      isNextBlockTaken: (height) => log.orderAfter(height) !== undefined,
    },
    files,
  );
  const flags = [`--load-state=${files.checkpoint}`, "--no-mining", "--order=fifo", "--no-cors"];
  const node = await startAnvil({ dataDir, chainId, port: nodePort, flags });
  if (!log.orderAfter(Number(first.number))) await node.rpc("anvil_setTime", presentAfter(first));

  const client = createRpc(label, node.url);
  const anvil: Rpc = (method, ...params) => client.rpc({ method, params } as never);
  const parts = { chainId, anvil, log, pool: new Pool(anvil), opener: createOpener(rosterFile, onLie) };
  const server = await serveRpc(Number(new URL(network.rpcUrl).port), createMethods(parts)).catch(
    async (error: unknown) => {
      await node.stop();
      throw error;
    },
  );

  const sequencer = new Sequencer(parts);
  const recorder = new Recorder(asSent(node.rpc, log), files, first);
  const stopping = new AbortController();
  let complaint: string | undefined;

  function complain(error: Error): void {
    // These two mean that anvil is gone, which is reported as its exit.
    if (error instanceof ChainUnavailableError || error instanceof TypeError) return;
    if (error.message !== complaint) console.error(`! ${label} is waiting. ${error.message}`);
    complaint = error.message;
  }

  async function makeBlock(): Promise<void> {
    await sequencer.step();
    await recorder.record();
    complaint = undefined;
  }

  /** True if it ended in order to be started afresh. */
  async function makeBlocks(): Promise<boolean> {
    let planned = false;
    while (!stopping.signal.aborted && !planned) {
      const due = Date.now() + blockTimeMs;
      await makeBlock().catch(complain);
      await sleep(Math.max(0, due - Date.now()), undefined, { signal: stopping.signal }).catch(() => {});
      planned =
        Number(recorder.last.number) - Number(first.number) >= RESTART_AFTER_BLOCKS && parts.pool.isEmpty();
    }
    // Takes in what is pending. The members read that order here, so the gateway closes after it.
    if (!planned) await makeBlock().catch(complain);
    server.close().closeAllConnections();
    await recorder.checkpoint().catch(complain);
    await Promise.all([client.close(), node.stop()]);
    return planned;
  }

  const made = makeBlocks();
  const exited = node.exited.then(async (ending) => {
    stopping.abort();
    return (await made) ? PLANNED_RESTART : ending;
  });
  return {
    exited,
    async stop(): Promise<void> {
      stopping.abort();
      await exited;
    },
  };
}
