import {
  type AccessList,
  type Address,
  type Hex,
  keccak256,
  parseTransaction,
  recoverTransactionAddress,
  serializeTransaction,
  size,
  toHex,
  type TransactionSerialized,
} from "viem";
import { RpcError } from "@/lib/core/chain/rpc";

const MAX_BYTES = 128 * 1024;
const HALF_ORDER = 0x7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a0n;
const TYPES: Record<string, Hex | undefined> = { legacy: "0x0", eip2930: "0x1", eip1559: "0x2" };

/** What is stored of a transaction. `from` is in lower case. */
export type Sent = { raw: Hex; hash: Hex; from: Address };

export type Transaction = Sent & {
  to: Address | null;
  data: Hex;
  nonce: number;
  gas: bigint;
  value: bigint;
  /** The most that it pays for a unit of gas, and the most of that which is a tip. */
  maxFee: bigint;
  maxTip: bigint;
  accessList: AccessList;
};

/** Nodes refuse with this code, and wallets know the words that they use. */
export function refuse(message: string): never {
  throw new RpcError({ code: -32_003, message });
}

/** Checks what needs no state: the encoding, the type, the chain id and the signature. */
export async function readSigned(given: unknown, chainId: number): Promise<Transaction> {
  if (typeof given !== "string" || !/^0x[0-9a-f]+$/i.test(given) || given.length % 2 !== 0)
    throw new RpcError({ code: -32_602, message: "Expected a signed transaction in hex." });
  const raw = given.toLowerCase() as TransactionSerialized;
  if (size(raw) > MAX_BYTES) refuse(`oversized data: a transaction has at most ${MAX_BYTES} bytes`);

  const parsed = decode(raw);
  if (!TYPES[parsed.type ?? ""]) refuse(`transaction type not supported: ${parsed.type}`);
  if (parsed.chainId !== chainId)
    refuse(`invalid chain id: it is signed for ${parsed.chainId ?? "any chain"}, and this is ${chainId}`);
  if (!parsed.s || BigInt(parsed.s) > HALF_ORDER) refuse("invalid signature");
  const from = await recoverTransactionAddress({ serializedTransaction: raw }).catch(() =>
    refuse("invalid signature"),
  );
  return toTransaction({ raw, hash: keccak256(raw), from: from.toLowerCase() as Address });
}

/** Only the one canonical encoding passes, so that a transaction has one hash. */
function decode(raw: Hex): ReturnType<typeof parseTransaction<Hex>> {
  try {
    const parsed = parseTransaction(raw);
    const { r, s, v, yParity } = parsed;
    const signature = r && s ? ({ r, s, v, yParity } as never) : undefined;
    if (serializeTransaction(parsed, signature) === raw) return parsed;
  } catch (error) {
    if ((error as Error).name === "TipAboveFeeCapError")
      refuse("max priority fee per gas higher than max fee per gas");
  }
  return refuse("failed to decode signed transaction");
}

export function toTransaction(sent: Sent): Transaction {
  const parsed = parseTransaction(sent.raw);
  const { to, data = "0x", nonce = 0, gas = 0n, value = 0n, gasPrice, accessList = [] } = parsed;
  const maxFee = gasPrice ?? parsed.maxFeePerGas ?? 0n;
  const maxTip = gasPrice ?? parsed.maxPriorityFeePerGas ?? 0n;
  return { ...sent, to: to ?? null, data, nonce, gas, value, maxFee, maxTip, accessList };
}

/** The most that it can take from its sender. */
export function costOf({ gas, maxFee, value }: Transaction): bigint {
  return gas * maxFee + value;
}

export function intrinsicGas({ to, data, accessList }: Transaction): bigint {
  const bytes = Buffer.from(data.slice(2), "hex");
  const carried = bytes.reduce((sum, byte) => sum + (byte === 0 ? 4 : 16), 0);
  const listed = accessList.reduce((sum, { storageKeys }) => sum + 2400 + 1900 * storageKeys.length, 0);
  return BigInt(21_000 + carried + listed + (to ? 0 : 32_000 + 2 * Math.ceil(bytes.length / 32)));
}

/** The fields that its sender chose, as JSON-RPC writes them, without the call and the signature. */
export function termsOf(sent: Sent): object {
  const { type = "", chainId = 0 } = parseTransaction(sent.raw);
  const { from, nonce, gas, value, maxFee, maxTip, accessList } = toTransaction(sent);
  return {
    type: TYPES[type],
    chainId: toHex(chainId),
    from,
    nonce: toHex(nonce),
    gas: toHex(gas),
    value: toHex(value),
    ...(type === "eip1559"
      ? { maxFeePerGas: toHex(maxFee), maxPriorityFeePerGas: toHex(maxTip) }
      : { gasPrice: toHex(maxFee) }),
    ...(type !== "legacy" && { accessList }),
  };
}

/** The hash, the call and the signature as they were sent. */
export function signedPartOf({ raw, hash }: Sent): object {
  const { type, to, data = "0x", r = "0x0", s = "0x0", v = 0n, yParity = 0 } = parseTransaction(raw);
  return {
    hash,
    to: to ?? null,
    input: data,
    r: toHex(BigInt(r)),
    s: toHex(BigInt(s)),
    ...(type === "legacy" ? { v: toHex(v) } : { v: toHex(yParity), yParity: toHex(yParity) }),
  };
}

/** What `eth_getTransactionByHash` shows before it is mined. */
export function pendingView(transaction: Transaction): object {
  const unplaced = { blockHash: null, blockNumber: null, transactionIndex: null };
  return {
    gasPrice: toHex(transaction.maxFee),
    ...termsOf(transaction),
    ...signedPartOf(transaction),
    ...unplaced,
  };
}
