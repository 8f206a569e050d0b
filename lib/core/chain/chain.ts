import { type Address, createPublicClient, custom, type PublicClient } from "viem";
import type { NetworkConfig } from "../config/config";
import { MULTICALL3 } from "../config/local";
import type { Db } from "../db/connect";
import type { Signals } from "../db/signals";
import type { Log } from "../log";
import { connectNodes, type Nodes } from "./failover";
import type { Rpc } from "./rpc";

/** One EVM network, with what its relayer, watcher and rail need. */
export type Chain = {
  network: NetworkConfig;
  rpc: Rpc;
  pin: Nodes["pin"];
  /** For reads off the hot path. */
  client: PublicClient;
  multicall: Address;
  /** The pool for background work, so that a burst of requests cannot hold up settlement. */
  db: Db;
  signals: Signals;
  log: Log;
  checkNodes: Nodes["check"];
  close: () => Promise<void>;
};

export function connectChain(network: NetworkConfig, db: Db, signals: Signals, log: Log): Chain {
  const own = log.child({ network: network.id });
  const { rpc, pin, check, close } = connectNodes(network, own);
  const client = readClient(rpc);
  const multicall = network.contracts.multicall3 ?? MULTICALL3;
  return { network, rpc, pin, client, multicall, db, signals, log: own, checkNodes: check, close };
}

export function readClient(rpc: Rpc): PublicClient {
  // With CCIP read on, any contract could make this process fetch a URL of its choosing.
  return createPublicClient({ transport: custom({ request: rpc }, { retryCount: 0 }), ccipRead: false });
}
