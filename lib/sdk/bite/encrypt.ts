import { type Address, type Hex, hexToBytes, numberToHex } from "viem";
import { asHex, type CommitteeInfo, parseCommittees } from "@/lib/protocol/bite/answers";
import {
  BITE_ADDRESS,
  DEFAULT_GAS_LIMIT,
  encodeCall,
  isBiteAddress,
  sealEnvelope,
} from "@/lib/protocol/bite/envelope";
import { BiteError, checkedAnswer } from "./errors";
import { askCommittees, type Endpoint } from "./node";

export type Transaction = { to: string; data: string; gasLimit?: string | number | bigint };

export type EncryptedTransaction<Given extends Transaction = Transaction> = Omit<
  Given,
  "to" | "data" | "gasLimit" | "input"
> & {
  to: Address;
  data: Hex;
  gasLimit: Hex | ("gasLimit" extends keyof Given ? NonNullable<Given["gasLimit"]> : never);
};

/** A node, which is asked each time so that no rotation is missed, or what `getCommitteesInfo` gave. */
export type Committees = Endpoint | readonly CommitteeInfo[];

/** Hides `to` and `data`. The other fields are kept and stay public. `gasLimit` is 300,000 unless given. */
export async function encryptTransaction<Given extends Transaction>(
  transaction: Given,
  committees: Committees,
): Promise<EncryptedTransaction<Given>> {
  const [to, data] = [asHex(transaction?.to), asHex(transaction?.data)];
  if (to?.length !== 42)
    throw new BiteError("invalid_input", "`to` must be a 20-byte address. A deployment cannot be encrypted.");
  if (isBiteAddress(to)) throw new BiteError("invalid_input", "The transaction is encrypted already.");
  if (!data) throw new BiteError("invalid_input", '`data` must be whole bytes of hex, or "0x" for none.');

  // `input` is another name for `data`, and would carry it in the clear.
  const { input: _clear, ...rest } = transaction as Given & { input?: unknown };
  return {
    ...rest,
    to: BITE_ADDRESS,
    data: await seal(encodeCall({ to, data }), committees),
    gasLimit: transaction.gasLimit ?? numberToHex(DEFAULT_GAS_LIMIT),
  } as unknown as EncryptedTransaction<Given>;
}

/** Encrypts hex, with or without `0x`, and gives `RLP[epoch, ciphertext]`. */
export async function encryptMessage(message: string, committees: Committees): Promise<Hex> {
  const hex = asHex(message);
  if (!hex || hex === "0x")
    throw new BiteError("invalid_input", "The message must be one or more whole bytes of hex.");
  return seal(hexToBytes(hex), committees);
}

async function seal(message: Uint8Array, committees: Committees): Promise<Hex> {
  const isGiven = Array.isArray(committees);
  const answer = isGiven ? committees : await askCommittees(committees as Endpoint);
  const { epoch, publicKeys } = checkedAnswer(isGiven ? "invalid_input" : "invalid_answer", () =>
    parseCommittees(answer),
  );
  return sealEnvelope(message, epoch, publicKeys);
}
