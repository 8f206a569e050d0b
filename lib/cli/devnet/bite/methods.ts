import { isAddress, isHash, toHex } from "viem";
import { RpcError } from "@/lib/core/chain/rpc";
import { DEFAULT_GAS_LIMIT, isBiteAddress } from "@/lib/protocol/bite/envelope";
import { type OrderView, orderCommitment } from "@/lib/protocol/bite/order";
import { asSent } from "./as-sent";
import type { Parts } from "./sequencer";
import { pendingView, readSigned } from "./transaction";

export type Method = (params: unknown[]) => unknown;

/** All that reaches anvil as it was asked. None of these writes, signs or shows the pool. */
const READS = [
  "eth_blockNumber",
  "eth_call",
  "eth_chainId",
  "eth_createAccessList",
  "eth_feeHistory",
  "eth_gasPrice",
  "eth_getBalance",
  "eth_getBlockByHash",
  "eth_getBlockByNumber",
  "eth_getBlockReceipts",
  "eth_getBlockTransactionCountByHash",
  "eth_getBlockTransactionCountByNumber",
  "eth_getCode",
  "eth_getFilterChanges",
  "eth_getFilterLogs",
  "eth_getLogs",
  "eth_getStorageAt",
  "eth_getTransactionByBlockHashAndIndex",
  "eth_getTransactionByBlockNumberAndIndex",
  "eth_getTransactionReceipt",
  "eth_maxPriorityFeePerGas",
  "eth_newBlockFilter",
  "eth_newFilter",
  "eth_syncing",
  "eth_uninstallFilter",
  "net_listening",
  "net_version",
  "web3_clientVersion",
];

export function fail(code: number, message: string): never {
  throw new RpcError({ code, message });
}

/** The chain's whole API. */
export function createMethods({ chainId, anvil, log, pool, opener }: Parts): Map<string, Method> {
  const chain = asSent(anvil, log);
  // anvil's own pending block would show an order that is not fixed yet.
  const read = (method: string, params: unknown[]): Promise<unknown> =>
    chain(method, ...params.map(withoutPending));

  const own: Record<string, Method> = {
    eth_accounts: () => [],
    eth_sendRawTransaction: async ([raw]) => {
      const transaction = await readSigned(raw, chainId);
      await pool.admit(transaction);
      return transaction.hash;
    },
    eth_getTransactionCount: async (params) => {
      const [address, tag] = params;
      const counted =
        tag === "pending" && typeof address === "string" && isAddress(address, { strict: false });
      return counted ? toHex(await pool.nextNonce(address)) : read("eth_getTransactionCount", params);
    },
    eth_getTransactionByHash: async ([given]) => {
      const hash = hashIn(given);
      const waiting = pool.get(hash);
      const found = await chain<{ blockNumber: unknown } | null>("eth_getTransactionByHash", hash);
      return found?.blockNumber ? found : waiting && pendingView(waiting);
    },
    // Nobody can run a call that is still encrypted.
    eth_estimateGas: (params) => {
      const { to, data, input } = (params[0] ?? {}) as Record<string, unknown>;
      if (typeof to !== "string" || !isBiteAddress(to)) return read("eth_estimateGas", atLatest(params));
      const bytes = Math.floor(String(input ?? data ?? "0x").length / 2) - 1;
      return toHex(DEFAULT_GAS_LIMIT + 16n * BigInt(Math.max(0, bytes)));
    },
    bite_getCommitteesInfo: () => opener.committees(),
    bite_getDecryptedTransactionData: async ([given]) => {
      const hash = hashIn(given);
      const waiting = pool.get(hash);
      const mined = await chain("eth_getTransactionReceipt", hash);
      if (!mined)
        return fail(-32_000, `Transaction ${hash} ${waiting ? "has not been mined yet" : "is not known"}.`);
      const opened = log.opened(hash) ?? fail(-32_000, `Transaction ${hash} is not encrypted.`);
      return "call" in opened ? opened.call : fail(-32_000, opened.reason);
    },
    meterlock_getOrder: ([number]): OrderView | undefined => {
      if (typeof number !== "string" || !/^0x[0-9a-f]{1,13}$/i.test(number))
        fail(-32_602, "Expected a block number in hex.");
      const { block, transactions } = log.orderOf(Number(number)) ?? {};
      if (block === undefined || !transactions) return undefined;
      const hashes = transactions.map(({ hash }) => hash);
      return {
        blockNumber: toHex(block),
        commitment: orderCommitment(chainId, block, hashes),
        transactions: transactions.map(({ raw }) => raw),
      };
    },
  };
  return new Map([
    ...READS.map((method): [string, Method] => [method, (params) => read(method, params)]),
    ...Object.entries(own),
  ]);
}

function hashIn(value: unknown): string {
  return typeof value === "string" && isHash(value) ? value : fail(-32_602, "Expected a transaction hash.");
}

/** anvil estimates on its pending block unless it is told another. */
function atLatest([call, block, ...rest]: unknown[]): unknown[] {
  return [call, block ?? "latest", ...rest];
}

/** A block can also be named as `{ blockNumber }`, and anvil reads a tag in any case. */
function withoutPending(param: unknown): unknown {
  const tag = (param as { blockNumber?: unknown } | null)?.blockNumber ?? param;
  return typeof tag === "string" && tag.toLowerCase() === "pending" ? "latest" : param;
}
