import { poseidon1 } from "poseidon-lite/poseidon1";
import { poseidon2 } from "poseidon-lite/poseidon2";
import { poseidon3 } from "poseidon-lite/poseidon3";
import { type Address, bytesToHex, concatHex, type Hex, keccak256, numberToHex, stringToHex } from "viem";
import { privateKeyToAddress } from "viem/accounts";
import { hashToField } from "./field";

/** 32 random bytes. Every key of a link or a request comes from them. */
export type Secret = Hex;

/** The keys of a secret's note. Generation 0 is the deposit, and each change note is one more. */
export type NoteKeys = {
  generation: number;
  spendKey: bigint;
  /** Opens the note for an exit, and cannot make a proof. */
  exitKey: bigint;
  /** Where the exit of a paid request's note goes. */
  refuge: Address;
  precommitment: bigint;
};

export type Note = NoteKeys & { value: bigint; label: bigint; commitment: bigint; nullifier: bigint };

export function randomSecret(): Secret {
  return bytesToHex(crypto.getRandomValues(new Uint8Array(32)));
}

function seed(purpose: string, secret: Secret, index: bigint): Hex {
  return concatHex([
    stringToHex(`meterlock/shielded/v1/${purpose}`),
    secret,
    numberToHex(index, { size: 32 }),
  ]);
}

/** The private key of the secret's refuge address. */
export function refugeKeyOf(secret: Secret): Hex {
  return keccak256(seed("refuge", secret, 0n));
}

/** The private key of the address that one note is redeemed to. No two notes share one. */
export function stealthKeyOf(secret: Secret, nullifier: bigint): Hex {
  return keccak256(seed("stealth", secret, nullifier));
}

export function noteKeys(secret: Secret, generation = 0): NoteKeys {
  const spendKey = hashToField(seed("spend", secret, BigInt(generation)));
  const exitKey = poseidon1([spendKey]);
  const refuge = privateKeyToAddress(refugeKeyOf(secret));
  return { generation, spendKey, exitKey, refuge, precommitment: precommitmentOf(exitKey, refuge) };
}

export function precommitmentOf(exitKey: bigint, refuge: Address): bigint {
  return poseidon2([exitKey, BigInt(refuge)]);
}

export function commitmentOf(value: bigint, label: bigint, precommitment: bigint): bigint {
  return poseidon3([value, label, precommitment]);
}

export function nullifierOf(exitKey: bigint, commitment: bigint): bigint {
  return poseidon2([exitKey, commitment]);
}

export function noteOf(keys: NoteKeys, value: bigint, label: bigint): Note {
  const commitment = commitmentOf(value, label, keys.precommitment);
  return { ...keys, value, label, commitment, nullifier: nullifierOf(keys.exitKey, commitment) };
}

/** What is left of `note` once `amount` is spent. */
export function changeOf(secret: Secret, note: Note, amount: bigint): Note {
  return noteOf(noteKeys(secret, note.generation + 1), note.value - amount, note.label);
}
