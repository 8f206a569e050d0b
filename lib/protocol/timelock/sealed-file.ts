import { Decrypter, Encrypter, type Stanza } from "age-encryption";
import { g1FromHex } from "../bls/evm";
import { InvalidPointError } from "../bls/points";
import { InvalidTextError } from "../decode-text";
import { armor, dearmor, SealedFileError } from "./armor";
import { type BlocklockStanza, blocklockRecipient, readBlocklockStanza } from "./blocklock-stanza";
import type { DrandChain } from "./drand";
import { CiphertextError, decrypt, type Lock } from "./ibe";
import { readTlockStanza, type TlockStanza, tlockRecipient, unwrapTlock } from "./tlock-stanza";

/** A condition of a Meterlock committee's, or a round of a drand network. */
export type FileLock = Lock | { drand: DrandChain; round: number };

export type SealedTo = ({ scheme: "blocklock" } & BlocklockStanza) | ({ scheme: "tlock" } & TlockStanza);

export type Bytes = ReadableStream<Uint8Array>;

const BINARY_START = "age-encryption.org/";

/** Streams an age file of any size. The caller must make sure that the lock's key is not out already. */
export async function sealFile(
  lock: FileLock,
  plaintext: Bytes | Blob,
  options: { armor?: boolean } = {},
): Promise<Bytes> {
  const encrypter = new Encrypter();
  encrypter.addRecipient("drand" in lock ? tlockRecipient(lock.drand, lock.round) : blocklockRecipient(lock));
  const sealed = await encrypter.encrypt(plaintext instanceof Blob ? plaintext.stream() : plaintext);
  return options.armor ? sealed.pipeThrough(armor()) : sealed;
}

/** What a file, binary or armoured, is sealed to. It reads the header only. */
export async function inspectFile(file: Blob): Promise<SealedTo> {
  let found: SealedTo | undefined;
  const decrypter = new Decrypter();
  decrypter.addIdentity({
    unwrapFileKey: (stanzas) => {
      found = lockIn(stanzas);
      return null;
    },
  });
  const failure: unknown = await binary(file)
    .then((bytes) => decrypter.decrypt(bytes))
    .catch((error: unknown) => error);
  if (found) return found;
  throw explain(failure);
}

/**
 * Opens a file with its condition's signature or its round's beacon, in hex.
 * It is read twice, and the first time only to check it, so a damaged or cut-off file gives no plaintext at all.
 */
export async function openFile(file: Blob, key: string): Promise<Bytes> {
  const sealedTo = await inspectFile(file);
  try {
    const fileKey =
      sealedTo.scheme === "tlock"
        ? unwrapTlock(sealedTo, key.trim())
        : decrypt(sealedTo.chainId, sealedTo.ciphertext, g1FromHex(key.trim()));
    const decrypter = new Decrypter();
    decrypter.addIdentity({ unwrapFileKey: () => fileKey });
    await (await decrypter.decrypt(await binary(file))).pipeTo(new WritableStream());
    return await decrypter.decrypt(await binary(file));
  } catch (error) {
    throw error instanceof InvalidPointError
      ? new SealedFileError(`That is not a key. ${error.message}`)
      : explain(error);
  }
}

function lockIn(stanzas: Stanza[]): SealedTo {
  for (const stanza of stanzas) {
    const blocklock = readBlocklockStanza(stanza);
    if (blocklock) return { scheme: "blocklock", ...blocklock };
    const tlock = readTlockStanza(stanza);
    if (tlock) return { scheme: "tlock", ...tlock };
  }
  throw new SealedFileError(
    "This age file is not sealed to a time or a block. Open it with age and its own key.",
  );
}

async function binary(file: Blob): Promise<Bytes> {
  const start = new Uint8Array(await file.slice(0, BINARY_START.length).arrayBuffer());
  return new TextDecoder().decode(start) === BINARY_START
    ? file.stream()
    : file.stream().pipeThrough(dearmor(start));
}

function explain(error: unknown): SealedFileError {
  if (error instanceof SealedFileError) return error;
  if (error instanceof CiphertextError) return new SealedFileError(error.message);
  if (error instanceof InvalidTextError)
    return new SealedFileError(`This is not a sealed file: ${error.message}.`);
  return new SealedFileError("The file is damaged or cut off.", { cause: error });
}
