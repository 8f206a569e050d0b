import {
  TransactionNotFoundError,
  TransactionReceiptNotFoundError,
  type Address,
  type Client,
  type Hex,
} from "viem";
import { getTransaction, getTransactionReceipt } from "viem/actions";
import { isBiteAddress, type Call } from "@/lib/protocol/bite/envelope";
import { BiteError } from "@/lib/sdk/bite/errors";
import { getDecryptedTransactionData } from "@/lib/sdk/bite/node";

/** `revealed` is the call, or the node's reason for having none. */
export type Ending = { block: bigint; position: number; succeeded: boolean; revealed: Call | string };

export type Encrypted = { from: Address; to: Address; data: Hex; ending: Ending | null };

/** What anyone who asks the node can learn of a transaction. */
export type Sighting = Encrypted | "unknown" | "clear";

function nullIf(kind: abstract new (...args: never[]) => Error): (error: unknown) => null {
  return (error) => {
    if (error instanceof kind) return null;
    throw error;
  };
}

async function readEnding(client: Client, hash: Hex): Promise<Ending | null> {
  const receipt = await getTransactionReceipt(client, { hash }).catch(
    nullIf(TransactionReceiptNotFoundError),
  );
  if (!receipt) return null;
  const succeeded = receipt.status === "success";
  const revealed = await getDecryptedTransactionData(client, hash).catch((error: unknown) => {
    if (!succeeded && error instanceof BiteError && error.code === "refused") return error.message;
    throw error;
  });
  return { block: receipt.blockNumber, position: receipt.transactionIndex, succeeded, revealed };
}

export async function readSighting(client: Client, hash: Hex): Promise<Sighting> {
  const transaction = await getTransaction(client, { hash }).catch(nullIf(TransactionNotFoundError));
  if (!transaction) return "unknown";
  const { from, to, input } = transaction;
  if (!to || !isBiteAddress(to)) return "clear";
  return { from, to, data: input, ending: await readEnding(client, hash) };
}
