import { type Address, type Hex, type RpcLog, toHex } from "viem";
import type { Chain } from "../chain/chain";
import { RpcError } from "../chain/rpc";

export type LogFilter = { address: Address[]; topics: (Hex | Hex[] | null)[] };

export const PAGE_BLOCKS = 500;

/** The logs of blocks `from` to `to`, in order. A range that the node refuses is asked for in halves. */
export async function readLogs(chain: Chain, filter: LogFilter, from: number, to: number): Promise<RpcLog[]> {
  if (from > to) return [];
  if (to - from < PAGE_BLOCKS) {
    try {
      return await chain.rpc({
        method: "eth_getLogs",
        params: [{ ...filter, fromBlock: toHex(from), toBlock: toHex(to) }],
      });
    } catch (error) {
      if (!(error instanceof RpcError) || from === to) throw error;
    }
  }
  const middle = Math.floor((from + to) / 2);
  return [
    ...(await readLogs(chain, filter, from, middle)),
    ...(await readLogs(chain, filter, middle + 1, to)),
  ];
}
