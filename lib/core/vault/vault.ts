import { createCipheriv, createDecipheriv, createHmac, randomBytes } from "node:crypto";
import type { Hex } from "viem";
import type { KmsSettings, MasterKey } from "../config/master-keys";
import { MissingKeyError, VaultError } from "./errors";
import { keyBytes, keyId } from "./key-id";
import { unwrapKey } from "./kms/wrap-key";

/**
 * Envelope encryption: each secret has its own data key, wrapped by the master key.
 * `context` names the row a secret belongs to, so a sealed value copied to another row does not open.
 */
export type Vault = {
  /** Of the master keys. The first seals. */
  keyIds: [string, ...string[]];
  /** The master keys in the clear. A KMS is asked on the first call only, so a server makes it before it listens. */
  unlock: () => Promise<Hex[]>;
  seal: (plaintext: string, context: string) => Promise<string>;
  open: (sealed: string, context: string) => Promise<string>;
  /** The same secret under the first master key. */
  rewrap: (sealed: string, context: string) => Promise<string>;
  /** A secret for one purpose from each master key. Use the first and accept all: replicas differ during a rotation. */
  derive: (purpose: string) => Promise<Buffer[]>;
};

export const FORMAT = "v1";
const IV_BYTES = 12;
const TAG_BYTES = 16;

type Opened = { dataKey: Buffer; ciphertext: string; plaintext: string };

/** A sealed value is `v1.<master key id>.<wrapped data key>.<ciphertext>`, both under AES-256-GCM. */
export function createVault(masterKeys: MasterKey[], kms: KmsSettings = {}): Vault {
  const [current, ...others] = masterKeys.map(keyId);
  if (!current) throw new VaultError("The vault needs a master key.");
  const keyIds: Vault["keyIds"] = [current, ...others];

  let unlocked: Promise<Hex[]> | undefined;
  const unlock = (): Promise<Hex[]> =>
    (unlocked ??= Promise.all(masterKeys.map((key) => unwrapKey(key, kms))));

  const masterKey = async (id: string, context: string): Promise<Buffer> => {
    const key = (await unlock())[keyIds.indexOf(id)];
    if (!key) throw new MissingKeyError(`The secret of ${context} needs master key ${id}, which is not set.`);
    return keyBytes(key);
  };

  const close = async (dataKey: Buffer, ciphertext: string, context: string): Promise<string> =>
    [FORMAT, current, encrypt(await masterKey(current, context), dataKey, context), ciphertext].join(".");

  const open = async (sealed: string, context: string): Promise<Opened> => {
    const [format, id = "", wrapped = "", ciphertext = ""] = sealed.split(".");
    if (format !== FORMAT) throw new VaultError(`The secret of ${context} is not in a known sealed format.`);
    const master = await masterKey(id, context);
    try {
      const dataKey = decrypt(master, wrapped, context);
      return { dataKey, ciphertext, plaintext: decrypt(dataKey, ciphertext, context).toString() };
    } catch {
      throw new VaultError(`The secret of ${context} is damaged or belongs to another row.`);
    }
  };

  return {
    keyIds,
    unlock,
    seal: (plaintext, context) => {
      const dataKey = randomBytes(32);
      return close(dataKey, encrypt(dataKey, Buffer.from(plaintext), context), context);
    },
    open: async (sealed, context) => (await open(sealed, context)).plaintext,
    rewrap: async (sealed, context) => {
      const { dataKey, ciphertext } = await open(sealed, context);
      return close(dataKey, ciphertext, context);
    },
    derive: async (purpose) =>
      (await unlock()).map((key) => createHmac("sha256", key).update(purpose).digest()),
  };
}

function encrypt(key: Buffer, plaintext: Buffer, context: string): string {
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv("aes-256-gcm", key, iv).setAAD(Buffer.from(context));
  return Buffer.concat([iv, cipher.update(plaintext), cipher.final(), cipher.getAuthTag()]).toString(
    "base64url",
  );
}

function decrypt(key: Buffer, encoded: string, context: string): Buffer {
  const bytes = Buffer.from(encoded, "base64url");
  const decipher = createDecipheriv("aes-256-gcm", key, bytes.subarray(0, IV_BYTES), {
    authTagLength: TAG_BYTES,
  })
    .setAAD(Buffer.from(context))
    .setAuthTag(bytes.subarray(-TAG_BYTES));
  return Buffer.concat([decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES)), decipher.final()]);
}
