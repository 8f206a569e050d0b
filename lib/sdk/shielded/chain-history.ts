import { type Address, type Client, type Log, parseEventLogs } from "viem";
import { getBlockNumber, getLogs, readContract } from "viem/actions";
import { shieldedPoolAbi as abi } from "@/lib/protocol/shielded/abi";
import type { FeedDeposit, FeedSpend } from "@/lib/protocol/shielded/feed";
import type { History } from "./trail";

const WIDEST_RANGE = 100_000n;
const NARROWEST_RANGE = 5n;

/** Nodes limit a query in different ways, so the range is halved until one answers. */
async function readLogs(client: Client, address: Address): Promise<Log[]> {
  const head = await getBlockNumber(client, { cacheTime: 0 });
  const pages: Log[][] = [];
  let fromBlock = await readContract(client, { address, abi, functionName: "deployedAt" });
  let range = WIDEST_RANGE;
  while (fromBlock <= head) {
    const toBlock = fromBlock + range > head ? head : fromBlock + range - 1n;
    try {
      pages.push(await getLogs(client, { address, fromBlock, toBlock }));
      fromBlock = toBlock + 1n;
    } catch (error) {
      range = (toBlock - fromBlock + 1n) / 2n;
      if (range < NARROWEST_RANGE) throw error;
    }
  }
  return pages.flat();
}

/** The pool's past from its logs alone. Each deposit and each spend adds one leaf, in the order of the logs. */
export async function readChainHistory(client: Client, pool: Address): Promise<History> {
  const deposits: FeedDeposit[] = [];
  const spends = new Map<bigint, FeedSpend>();
  const exits = new Set<bigint>();
  for (const log of parseEventLogs({ abi, logs: await readLogs(client, pool) })) {
    const leafIndex = deposits.length + spends.size;
    if (log.eventName === "Deposited") {
      const { depositIndex, depositor, value, precommitment } = log.args;
      deposits.push({
        kind: "deposit",
        leafIndex,
        depositIndex: Number(depositIndex),
        depositor,
        value,
        precommitment,
      });
    } else if (log.eventName === "Spent") {
      const { nullifier, amount } = log.args;
      spends.set(nullifier, { kind: "spend", leafIndex, nullifier, amount });
    } else if (log.eventName === "Exited") exits.add(log.args.nullifier);
  }
  return {
    findDeposits: (precommitment) => deposits.filter((deposit) => deposit.precommitment === precommitment),
    findSpend: (nullifier) => spends.get(nullifier),
    hasExited: (nullifier) => exits.has(nullifier),
  };
}
