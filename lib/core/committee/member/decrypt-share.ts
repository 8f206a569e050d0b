import { type Hex, keccak256, parseTransaction } from "viem";
import { isBiteAddress, keyPosition, parseEnvelope, WrongEpochError } from "@/lib/protocol/bite/envelope";
import { g2ToBiteHex } from "@/lib/protocol/bite/points";
import { decryptionShare, InvalidCiphertextError, wrappedKeyAt } from "@/lib/protocol/bite/threshold-cipher";
import { type DecryptionShare, decryptRequestSchema } from "../decrypt-request";
import { signAs } from "../identity";
import { biteKeyName } from "../roster";
import { BrokenOrderError } from "./order-witness";
import type { Answer, Member } from "./routes";

/** Open to anyone, because a transaction is public once its place is fixed. Only a `bite` key is ever used. */
export async function decryptShare({ key, holders, orders }: Member, body: unknown): Promise<Answer> {
  const request = decryptRequestSchema.safeParse(body).data;
  if (!request)
    return [400, { error: "invalid_request", message: "Expected {chainId, block, index, keyEpoch}." }];
  const { chainId, block, index, keyEpoch } = request;
  const witness = orders.find((candidate) => candidate.chainId === chainId);
  if (!witness)
    return [404, { error: "unknown_chain", message: `This member does not decrypt for chain ${chainId}.` }];

  try {
    const raw = (await witness.fixedOrder(block))?.[index];
    if (!raw)
      return [425, { error: "too_early", message: "This member has not seen that in a fixed order." }];
    const active = holders.find(({ plan }) => plan.purpose === biteKeyName(keyEpoch))?.active();
    if (!active?.share) {
      const message = `This member holds no share of the bite key of epoch ${keyEpoch}.`;
      return [503, { error: "no_share", message }];
    }
    const envelope = parseEnvelope(encryptedDataOf(raw));
    const wrapped = wrappedKeyAt(envelope.ciphertext, keyPosition(envelope, keyEpoch));
    const { epoch, commitments } = active.certificate.group;
    const answer: DecryptionShare = {
      transaction: keccak256(raw),
      epoch,
      publicKey: commitments[0],
      share: g2ToBiteHex(decryptionShare(wrapped, BigInt(`0x${active.share}`))),
    };
    return [200, signAs(key, "decryption share", JSON.stringify(answer))];
  } catch (error) {
    if (error instanceof BrokenOrderError) return [409, { error: "broken_order", message: error.message }];
    if (error instanceof InvalidCiphertextError || error instanceof WrongEpochError)
      return [422, { error: "invalid_ciphertext", message: error.message }];
    throw error;
  }
}

function encryptedDataOf(raw: Hex): Hex {
  const { to, data = "0x" } = parseTransaction(raw);
  if (!isBiteAddress(to)) throw new InvalidCiphertextError("That transaction is not encrypted.");
  return data;
}
