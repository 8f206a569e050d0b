import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { WebSocket } from "undici";
import type { Running } from "@/lib/cli/processes/child";
import { PLANNED_RESTART } from "@/lib/cli/processes/keep-running";
import { startAnvil } from "./anvil";
import { type ChainFiles, Recorder } from "./recorder";
import { type ChainOptions, presentAfter, recoverChain } from "./recover";

/** anvil holds every block in memory until it is started again from a checkpoint, which drops the empty ones. */
export const RESTART_AFTER_BLOCKS = 20_000;

export function chainFiles(dataDir: string, chainId: number): ChainFiles {
  const folder = join(dataDir, "chains", String(chainId));
  mkdirSync(folder, { recursive: true });
  return { checkpoint: join(folder, "checkpoint.json"), journal: join(folder, "journal.jsonl") };
}

/** Runs one local chain at its RPC URL, carrying on from whatever the data folder holds. */
export async function startChain(
  options: ChainOptions,
  restartAfterBlocks = RESTART_AFTER_BLOCKS,
): Promise<Running> {
  const { dataDir, network } = options;
  const files = chainFiles(dataDir, network.chainId);
  const first = await recoverChain(options, files);
  const anvil = await startAnvil({
    dataDir,
    chainId: network.chainId,
    port: Number(new URL(network.rpcUrl).port),
    flags: [`--load-state=${files.checkpoint}`, `--block-time=${network.blockTimeMs / 1000}`],
  });
  await anvil.rpc("anvil_setTime", presentAfter(first));

  const recorder = new Recorder(anvil.rpc, files, first);
  let queue = Promise.resolve();
  let stopping: Promise<void> | undefined;
  let planned = false;

  function enqueue(work: () => Promise<void>): Promise<void> {
    return (queue = queue.then(work).catch((error: Error) => {
      // fetch throws a TypeError when anvil is gone, and that is reported as its exit.
      if (!(error instanceof TypeError)) console.error(`! ${network.label} was not saved: ${error.message}`);
    }));
  }

  function stop(): Promise<void> {
    return (stopping ??= enqueue(async () => {
      await anvil.rpc("evm_setIntervalMining", 0);
      // Takes in what is pending, and waits out a block that is being mined.
      await anvil.rpc("evm_mine");
      await recorder.record();
      await recorder.checkpoint();
    }).then(anvil.stop));
  }

  onEachBlock(anvil.url, () => {
    void enqueue(async () => {
      if (stopping) return;
      await recorder.record();
      const { number, transactions } = recorder.last;
      planned = Number(number) - Number(first.number) >= restartAfterBlocks && transactions.length === 0;
      if (planned) void stop();
    });
  });

  const exited = anvil.exited.then((ending) => queue.then(() => (planned ? PLANNED_RESTART : ending)));
  return { exited, stop };
}

function onEachBlock(url: string, listener: () => void): void {
  const socket = new WebSocket(url.replace("http", "ws"));
  const subscription = { jsonrpc: "2.0", id: 1, method: "eth_subscribe", params: ["newHeads"] };
  socket.addEventListener("open", () => socket.send(JSON.stringify(subscription)));
  socket.addEventListener("message", listener);
}
