import { once } from "node:events";
import { type Hex, toHex } from "viem";
import {
  formatWrapped,
  isPlain,
  type KmsKey,
  type KmsSettings,
  type MasterKey,
  parseWrapped,
} from "../../config/master-keys";
import { describeError } from "../../log";
import { VaultError } from "../errors";
import { keyBytes, keyId } from "../key-id";
import { connectAws } from "./aws";
import { connectAzure } from "./azure";
import type { Kms } from "./kms";

const SERVICES = { aws: "AWS KMS", azure: "Azure Key Vault" };
const TIMEOUT_SECONDS = 20;

/** Has a KMS wrap a master key, and open it again: a line that only looks right would lose every secret. */
export async function wrapKey(key: Hex, kmsKey: KmsKey, settings: KmsSettings): Promise<MasterKey> {
  const id = keyId(key);
  const ciphertext = await ask(kmsKey, settings, "wrap the master key", (kms, signal) =>
    kms.wrap(keyBytes(key), id, signal),
  );
  const wrapped = formatWrapped({ id, ciphertext: Buffer.from(ciphertext), kmsKey });
  await unwrapKey(wrapped, settings);
  return wrapped;
}

export async function unwrapKey(key: MasterKey, settings: KmsSettings): Promise<Hex> {
  if (isPlain(key)) return key;
  const { id, ciphertext, kmsKey } = parseWrapped(key);
  const plain = toHex(
    await ask(kmsKey, settings, `open master key ${id}`, (kms, signal) => kms.unwrap(ciphertext, id, signal)),
  );
  if (keyId(plain) !== id)
    throw new VaultError(`The line of master key ${id} holds another key. Check it for a copying mistake.`);
  return plain;
}

async function ask(
  key: KmsKey,
  settings: KmsSettings,
  task: string,
  call: (kms: Kms, signal: AbortSignal) => Promise<Uint8Array | undefined>,
): Promise<Uint8Array> {
  const kms = await (key.service === "aws"
    ? connectAws(key.name, key.region, settings)
    : connectAzure(key.name, settings));
  const failed = (cause: string): VaultError =>
    new VaultError(`${SERVICES[key.service]} did not ${task} with ${key.name}: ${cause}`);
  const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
  // The SDKs do not hand the signal to every step of signing in.
  const answer = await Promise.race([call(kms, signal), once(signal, "abort").then(() => undefined)]).catch(
    (error: unknown) => {
      const { type, message } = describeError(error);
      if (!signal.aborted) throw failed(`${type}: ${message.split("\n")[0]}`);
    },
  );
  if (!answer) throw failed(signal.aborted ? `no answer in ${TIMEOUT_SECONDS} s` : "its answer was empty");
  return answer;
}
