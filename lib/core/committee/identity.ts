import { createCipheriv, createDecipheriv, createHash, hkdfSync, randomBytes } from "node:crypto";
import secp256k1 from "secp256k1";
import { z } from "zod";

/** A member's name to everyone else: its compressed secp256k1 public key, in hex. It has nothing to do with any BLS key. */
export const identitySchema = z
  .string()
  .regex(/^0[23][0-9a-f]{64}$/, 'expected the identity that "meterlock committee init" prints');

export type IdentityKey = { identity: string; secret: Buffer };

/** What a signature is for. One made for one use never passes for another. */
export type Use =
  "peer request" | "deal" | "acknowledgement" | "share" | "decryption share" | "secret request" | "callback";

export const signedSchema = z.object({
  body: z.string().max(100_000),
  signature: z.string().regex(/^[0-9a-f]{128}$/),
});

export type Signed = z.output<typeof signedSchema>;

/** Each message has its own key, so the nonce can be fixed. */
const NONCE = Buffer.alloc(12);

export function identityKeyFrom(secret: Buffer): IdentityKey {
  return { secret, identity: Buffer.from(secp256k1.publicKeyCreate(secret)).toString("hex") };
}

export function signAs({ secret }: IdentityKey, use: Use, body: string): Signed {
  return {
    body,
    signature: Buffer.from(secp256k1.ecdsaSign(digest(use, body), secret).signature).toString("hex"),
  };
}

export function isSignedBy(identity: string, use: Use, { body, signature }: Signed): boolean {
  try {
    return secp256k1.ecdsaVerify(
      Buffer.from(signature, "hex"),
      digest(use, body),
      Buffer.from(identity, "hex"),
    );
  } catch {
    return false;
  }
}

/** ECIES: a one-time public key, then the AES-256-GCM ciphertext and its tag, in hex. */
export function encryptTo(identity: string, plaintext: Buffer, context: string): string {
  const once = identityKeyFrom(randomBytes(32));
  const cipher = createCipheriv(
    "aes-256-gcm",
    sharedKey(once, identity, once.identity + identity + context),
    NONCE,
  );
  return (
    once.identity +
    Buffer.concat([cipher.update(plaintext), cipher.final(), cipher.getAuthTag()]).toString("hex")
  );
}

export function decryptAs(key: IdentityKey, encrypted: string, context: string): Buffer {
  const sender = encrypted.slice(0, 66);
  const bytes = Buffer.from(encrypted.slice(66), "hex");
  const decipher = createDecipheriv(
    "aes-256-gcm",
    sharedKey(key, sender, sender + key.identity + context),
    NONCE,
    { authTagLength: 16 },
  );
  decipher.setAuthTag(bytes.subarray(-16));
  return Buffer.concat([decipher.update(bytes.subarray(0, -16)), decipher.final()]);
}

function sharedKey({ secret }: IdentityKey, other: string, context: string): Buffer {
  return Buffer.from(
    hkdfSync(
      "sha256",
      secp256k1.ecdh(Buffer.from(other, "hex"), secret),
      "meterlock committee v1",
      context,
      32,
    ),
  );
}

function digest(use: Use, body: string): Buffer {
  return createHash("sha256").update(`meterlock committee v1 ${use}\n${body}`).digest();
}
