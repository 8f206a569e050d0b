import { createCipheriv, createDecipheriv, createHash, randomBytes } from "node:crypto";
import type { Hex } from "viem";

/**
 * Envelope encryption: each secret has its own data key, wrapped by the master key.
 * `context` names the row a secret belongs to, so a sealed value copied to another row does not open.
 */
export type Vault = {
  seal: (plaintext: string, context: string) => Promise<string>;
  open: (sealed: string, context: string) => Promise<string>;
};

export class VaultError extends Error {
  override readonly name = "VaultError";
}

const FORMAT = "v1";
const IV_BYTES = 12;
const TAG_BYTES = 16;

/** A sealed value is `v1.<master key id>.<wrapped data key>.<ciphertext>`, both under AES-256-GCM. */
export function createVault(masterKeys: Hex[]): Vault {
  const keys = masterKeys.map((hex) => {
    const key = Buffer.from(hex.slice(2), "hex");
    return {
      key,
      id: createHash("sha256").update("meterlock key id").update(key).digest("hex").slice(0, 12),
    };
  });
  const [current] = keys;
  if (!current) throw new VaultError("The vault needs a master key.");

  return {
    seal: async (plaintext, context) => {
      const dataKey = randomBytes(32);
      const wrapped = encrypt(current.key, dataKey, context);
      return [FORMAT, current.id, wrapped, encrypt(dataKey, Buffer.from(plaintext), context)].join(".");
    },
    open: async (sealed, context) => {
      const [format, keyId, wrapped = "", ciphertext = ""] = sealed.split(".");
      if (format !== FORMAT)
        throw new VaultError(`The secret of ${context} is not in a known sealed format.`);
      const master = keys.find(({ id }) => id === keyId);
      if (!master)
        throw new VaultError(`The secret of ${context} needs master key ${keyId}, which is not set.`);
      try {
        return decrypt(decrypt(master.key, wrapped, context), ciphertext, context).toString();
      } catch {
        throw new VaultError(`The secret of ${context} is damaged or belongs to another row.`);
      }
    },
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
