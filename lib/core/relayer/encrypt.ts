import { and, asc, eq } from "drizzle-orm";
import { type Hex, parseTransaction, size } from "viem";
import { type CommitteeKeys, InvalidAnswerError } from "@/lib/protocol/bite/answers";
import {
  BITE_ADDRESS,
  decodeEnvelope,
  encodeCall,
  isBiteAddress,
  sealEnvelope,
} from "@/lib/protocol/bite/envelope";
import { readCommitteeKeys } from "../chain/bite";
import type { Chain } from "../chain/chain";
import { RpcError } from "../chain/rpc";
import type { Db } from "../db/connect";
import { batchOf } from "./batch";
import type { Unsigned } from "./sender";
import { relayerCalls } from "./tables";

/** A ciphertext has almost no zero bytes, which cost less. */
const GAS_PER_BYTE = 16n;
/** Room for the flat charge that SKALE adds for decrypting. Gas that is not used is not paid for. */
const DECRYPTION_GAS = 200_000n;
/** The most that encrypting adds to a full batch of payments. */
export const BATCH_ENCRYPTION_GAS = 1_500_000n;

export class CannotEncryptError extends Error {
  override readonly name = "CannotEncryptError";

  constructor({ network }: Chain, cause: Error) {
    super(`Nothing is sent on ${network.id}: it has "bite" set, and its node gives no key. ${cause.message}`);
  }
}

/** Throws if there are none, so that calls wait and never go in the clear. */
export async function requireKeys(chain: Chain): Promise<CommitteeKeys> {
  try {
    return await readCommitteeKeys(chain.rpc);
  } catch (error) {
    const isRefusal = error instanceof RpcError || error instanceof InvalidAnswerError;
    throw isRefusal ? new CannotEncryptError(chain, error) : error;
  }
}

export function encrypted(
  { to, data, value, gas }: Unsigned,
  { epoch, publicKeys }: CommitteeKeys,
): Unsigned {
  const sealed = sealEnvelope(encodeCall({ to, data }), epoch, publicKeys);
  return {
    to: BITE_ADDRESS,
    data: sealed,
    value,
    gas: gas + DECRYPTION_GAS + GAS_PER_BYTE * BigInt(size(sealed)),
  };
}

/** Whether a signed transaction is encrypted, and only to committees whose epochs have ended. */
export function isOutlived(raw: Hex, { epoch: current }: CommitteeKeys): boolean {
  const { to, data = "0x" } = parseTransaction(raw);
  if (!isBiteAddress(to)) return false;
  const { epoch, ciphertext } = decodeEnvelope(data);
  const [keyCount = 1] = ciphertext;
  return current >= epoch + keyCount;
}

/** What a pending transaction is to do, in the clear, rebuilt from its calls: we cannot open our own ciphertext. */
export async function readClear(chain: Chain, tx: Db, transactionId: string): Promise<Unsigned | undefined> {
  const calls = await tx
    .select()
    .from(relayerCalls)
    .where(and(eq(relayerCalls.transactionId, transactionId), eq(relayerCalls.status, "sent")))
    .orderBy(asc(relayerCalls.id));
  return calls.length > 1 ? batchOf(chain, calls) : calls[0];
}
