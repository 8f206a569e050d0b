import { type Hex, keccak256 } from "viem";
import { BITE_ADDRESS, type Call } from "@/lib/protocol/bite/envelope";
import type { Rpc } from "../chain/anvil";
import type { OrderLog } from "./order-log";
import { type Sent, signedPartOf, termsOf } from "./transaction";

const BY_HASH = new Set(["eth_getTransactionByHash", "eth_getTransactionReceipt"]);

/** The methods whose answers name transactions. */
const NAMING = /^eth_get(Transaction(By|Receipt)|Block(By|Receipts)|Logs|Filter)/;

/** Runs the decrypted call in its sender's name, on the terms that it signed. Gives anvil's hash for it. */
export function sendOpened(rpc: Rpc, sent: Sent, { to, data }: Call): Promise<Hex> {
  return rpc("eth_sendUnsignedTransaction", { ...termsOf(sent), to, data });
}

/** anvil holds each decrypted call under a hash of its own. Through this it seems to hold what was sent. */
export function asSent(rpc: Rpc, log: OrderLog): Rpc {
  const rename = (value: unknown): unknown => {
    if (typeof value === "string") return log.executed(value)?.hash ?? value;
    if (Array.isArray(value)) return value.map(rename);
    if (typeof value !== "object" || value === null) return value;
    const item = value as { transactions?: unknown; transactionHash?: string; hash?: string; logs?: unknown };
    if (item.transactions) return { ...item, transactions: rename(item.transactions) };
    const opened = log.executed(item.transactionHash ?? item.hash ?? "");
    if (!opened) return item;
    if (!item.transactionHash) return { ...item, ...signedPartOf(opened) };
    const receipt = item.logs !== undefined && {
      to: BITE_ADDRESS.toLowerCase(),
      logs: rename(item.logs),
      ...("reason" in opened && { revertReason: opened.reason }),
    };
    return { ...item, transactionHash: opened.hash, ...receipt };
  };

  const call = async (method: string, params: unknown[]): Promise<unknown> => {
    const first = String(params[0]);
    if (method === "eth_sendRawTransaction") {
      const opened = log.opened(keccak256(first as Hex));
      if (opened && "call" in opened) return sendOpened(rpc, opened, opened.call).then(() => opened.hash);
    } else if (method === "eth_getRawTransactionByHash") {
      const opened = log.opened(first);
      if (opened) return opened.raw;
    } else if (BY_HASH.has(method)) {
      const opened = log.opened(first);
      if (opened && "call" in opened) return rename(await rpc(method, opened.executedAs));
    }
    const result = await rpc(method, ...params);
    return NAMING.test(method) ? rename(result) : result;
  };
  return <Result>(method: string, ...params: unknown[]) => call(method, params) as Promise<Result>;
}
