import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import { Keypair, scValToNative, StrKey, type xdr } from "@stellar/stellar-sdk/minimal";

/** Who can sign for an account, with their weights, and the weight that a payment needs. */
export type Signers = { weights: ReadonlyMap<string, number>; threshold: number };

const MAX_SIGNATURES = 20;

/** Whether the signatures of an account's authorization entry are all good, in order, and weigh enough. */
export function isEntrySigned(
  entry: xdr.SorobanAuthorizationEntry,
  digest: string,
  signers: Signers,
): boolean {
  const signatures = readSignatures(entry.credentials().address().signature());
  let [weight, previous] = [0, ""];
  for (const { key, signature } of signatures) {
    const address = StrKey.encodeEd25519PublicKey(key as Buffer);
    const own = signers.weights.get(address);
    if (!own || bytesToHex(key) <= previous || !verifies(address, digest, signature)) return false;
    [weight, previous] = [weight + own, bytesToHex(key)];
  }
  return weight >= Math.max(1, signers.threshold);
}

/** The first of a transaction's signatures that together weigh enough for one account. Nothing if all fall short. */
export function neededSignatures(
  signatures: xdr.DecoratedSignature[],
  hash: string,
  { weights, threshold }: Signers,
): xdr.DecoratedSignature[] | undefined {
  const unused = new Map([...weights].filter(([, weight]) => weight > 0));
  const needed: xdr.DecoratedSignature[] = [];
  let weight = 0;
  for (const one of signatures) {
    const signer = [...unused.keys()].find(
      (address) =>
        bytesToHex(StrKey.decodeEd25519PublicKey(address)).slice(-8) === bytesToHex(one.hint()) &&
        verifies(address, hash, one.signature()),
    );
    if (!signer) continue;
    needed.push(one);
    weight += unused.get(signer) ?? 0;
    unused.delete(signer);
    if (weight >= threshold) return needed;
  }
  return undefined;
}

function readSignatures(value: xdr.ScVal): { key: Uint8Array; signature: Uint8Array }[] {
  try {
    const list = scValToNative(value) as { public_key: unknown; signature: unknown }[];
    const read = list.flatMap(({ public_key: key, signature }) =>
      key instanceof Uint8Array && key.length === 32 && signature instanceof Uint8Array
        ? { key, signature }
        : [],
    );
    return read.length === list.length && read.length <= MAX_SIGNATURES ? read : [];
  } catch {
    return [];
  }
}

function verifies(address: string, digest: string, signature: Uint8Array): boolean {
  try {
    return Keypair.fromPublicKey(address).verify(hexToBytes(digest) as Buffer, signature as Buffer);
  } catch {
    return false;
  }
}
