import { findSolanaNetwork } from "@/lib/protocol/solana/networks";
import { connectNodes, type Nodes } from "../../chain/failover";
import { ChainUnavailableError, type Rpc, RpcError } from "../../chain/rpc";
import type { Network } from "../../config/config";
import type { Log } from "../../log";

export type WithContext<Value> = { context: { slot: number }; value: Value };

export type RawAccount = { owner: string; lamports: number; data: [base64: string, encoding: string] };

export type Status = { slot: number; err: unknown; confirmationStatus: string | null };

type Results = {
  getBalance: WithContext<number>;
  getBlockTime: number | null;
  getEpochInfo: { absoluteSlot: number; blockHeight: number };
  getFirstAvailableBlock: number;
  getLatestBlockhash: WithContext<{ blockhash: string; lastValidBlockHeight: number }>;
  getMultipleAccounts: WithContext<(RawAccount | null)[]>;
  getSignaturesForAddress: (Status & { signature: string })[];
  getSignatureStatuses: WithContext<(Status | null)[]>;
  getTransaction: {
    transaction: [base64: string, encoding: string];
    meta: { preBalances: number[]; postBalances: number[] };
  } | null;
  isBlockhashValid: WithContext<boolean>;
  sendTransaction: string;
  simulateTransaction: WithContext<{ err: unknown; unitsConsumed?: number }>;
};

export type Ask = <Method extends keyof Results>(
  method: Method,
  ...params: unknown[]
) => Promise<Results[Method]>;

export type SolanaNodes = Pick<Nodes, "check" | "close"> & { network: Network; ask: Ask };

/** Two thirds of the stake have voted for the block. */
export const CONFIRMED = { commitment: "confirmed" } as const;
/** The node's newest block, which may yet be dropped. */
export const PROCESSED = { commitment: "processed" } as const;

/** The node answered with an error. To most callers that is the same as no answer. */
export class NodeRefusedError extends ChainUnavailableError {
  readonly code: number;

  constructor(network: string, method: string, code: number) {
    super(network, `error ${code} for ${method}`);
    this.code = code;
  }
}

export function connectSolana(network: Network, log: Log): SolanaNodes {
  const { rpc, check, close } = connectNodes(network, log, (node) => otherCluster(network, node));
  return { network, ask: askOver(network, rpc), check, close };
}

export function askOver({ id }: Network, rpc: Rpc): Ask {
  return (method, ...params) =>
    rpc({ method, params } as never).catch((error: unknown) => {
      throw error instanceof RpcError ? new NodeRefusedError(id, method, error.code) : error;
    }) as never;
}

/** The id of the cluster that a node serves, if that is not `network`. */
export async function otherCluster(network: Network, rpc: Rpc): Promise<string | undefined> {
  const genesis = String(await rpc({ method: "getGenesisHash" } as never));
  return genesis === findSolanaNetwork(network.id)?.genesisHash
    ? undefined
    : `solana:${genesis.slice(0, 32)}`;
}

/** Runs a transaction that may lack signatures on the node's newest state. `err` is `null` if it succeeds. */
export function simulate(
  ask: Ask,
  base64: string,
  minContextSlot: number,
): Promise<Results["simulateTransaction"]> {
  return ask("simulateTransaction", base64, {
    ...PROCESSED,
    encoding: "base64",
    sigVerify: false,
    minContextSlot,
  });
}
