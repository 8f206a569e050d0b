import { bytesToHex, concatBytes, hexToBytes } from "@noble/curves/utils.js";
import { keccak_256 } from "@noble/hashes/sha3.js";
import { type Recipient, Stanza } from "age-encryption";
import { g2FromHex, g2ToHex } from "../bls/evm";
import type { G2 } from "../bls/points";
import type { Condition } from "./condition";
import { type Ciphertext, CiphertextError, encrypt, type Lock } from "./ibe";

const TYPE = "blocklock";
const U_BYTES = 128;
const V_BYTES = 32;
const FILE_KEY_BYTES = 16;

/** What a sealed file says of its lock. `keyId` tells which committee's key it needs. */
export type BlocklockStanza = {
  chainId: number;
  condition: Condition;
  keyId: string;
  ciphertext: Ciphertext;
};

export function keyIdOf(publicKey: G2): string {
  return bytesToHex(keccak_256(hexToBytes(g2ToHex(publicKey).slice(2))).subarray(0, 8));
}

/** Seals an age file's key in the stanza `blocklock <chain id> <height|time> <value> <key id>`, whose body is U, V and W. */
export function blocklockRecipient(lock: Lock): Recipient {
  return {
    wrapFileKey: (fileKey) => {
      const { u, v, w } = encrypt(lock, fileKey);
      const args = [
        TYPE,
        String(lock.chainId),
        lock.condition.kind,
        String(lock.condition.value),
        keyIdOf(lock.publicKey),
      ];
      return [new Stanza(args, concatBytes(hexToBytes(g2ToHex(u).slice(2)), v, w))];
    },
  };
}

/** `undefined` for a stanza of another type. */
export function readBlocklockStanza({
  args,
  body,
}: Pick<Stanza, "args" | "body">): BlocklockStanza | undefined {
  if (args[0] !== TYPE) return undefined;
  const [, chainId, kind, value, keyId] =
    /^blocklock ([1-9]\d{0,14}) (height|time) (\d{1,20}) ([0-9a-f]{16})$/.exec(args.join(" ")) ?? [];
  if (!value || !keyId || body.length !== U_BYTES + V_BYTES + FILE_KEY_BYTES)
    throw new CiphertextError("The file's lock is damaged.");
  return {
    chainId: Number(chainId),
    condition: { kind: kind as Condition["kind"], value: BigInt(value) },
    keyId,
    ciphertext: {
      u: g2FromHex(bytesToHex(body.subarray(0, U_BYTES))),
      v: body.slice(U_BYTES, U_BYTES + V_BYTES),
      w: body.slice(U_BYTES + V_BYTES),
    },
  };
}
