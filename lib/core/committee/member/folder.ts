import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { z } from "zod";
import { readJsonFile } from "../../config/read-file";
import { writePrivateJson } from "../../config/write-file";
import { certificateSchema, groupSchema } from "../group";
import { type IdentityKey, identityKeyFrom, signedSchema } from "../identity";
import type { KeyName } from "../roster";

const secretHex = z.string().regex(/^[0-9a-f]{64}$/);

const contract = z.templateLiteral(["0x", z.string().regex(/^[0-9a-fA-F]{40}$/)]).optional();

const settingsSchema = z.strictObject({
  host: z.string().default("127.0.0.1"),
  port: z.int().min(1).max(65_535),
  /** Relative to the member's folder. */
  rosterFile: z.string().default("roster.json"),
  networks: z.array(
    z.strictObject({
      chainId: z.int().positive(),
      rpcUrl: z.url({ protocol: /^https?$/ }),
      confirmations: z.int().min(0),
      randomnessSender: contract,
      router: contract,
      messageProxy: contract,
      /** Without this list, it computes for any contract that poses as a token. */
      confidentialTokens: z.array(contract.unwrap()).optional(),
      /** Whether it gives decryption shares for the orders that this chain fixes. */
      bite: z.boolean().optional(),
    }),
  ),
});

/** `member.json`: what the member's own operator has decided. */
export type Settings = z.output<typeof settingsSchema>;

const acceptedSchema = z.object({ group: groupSchema, share: secretHex });

const keyFileSchema = z.object({
  version: z.literal(1),
  /** The key in use. `share` is missing once this member has handed it on and left. */
  active: z.object({ certificate: certificateSchema, share: secretHex.optional() }).optional(),
  /** Stored before any of it is shown to a peer, so a restart never deals or acknowledges two different things. */
  ceremony: z
    .object({
      id: z.string(),
      deal: signedSchema.optional(),
      accepted: acceptedSchema.optional(),
    })
    .optional(),
  /** Shares acknowledged under earlier rosters. Others may have finished those ceremonies, so they stay until a later one ends. */
  unconfirmed: z.array(acceptedSchema).optional(),
});

/** `<purpose>.json`: this member's share of one key. */
export type KeyFile = z.output<typeof keyFileSchema>;

export function readSettings(folder: string): Settings {
  const settings = readJsonFile(join(folder, "member.json"), settingsSchema);
  return { ...settings, rosterFile: resolve(folder, settings.rosterFile) };
}

export function readIdentity(folder: string): IdentityKey {
  const { secret } = readJsonFile(
    join(folder, "identity.json"),
    z.object({ version: z.literal(1), secret: secretHex }),
  );
  return identityKeyFrom(Buffer.from(secret, "hex"));
}

/** Makes the member's identity unless it has one, and returns its public half. */
export function ensureIdentity(folder: string): string {
  const path = join(folder, "identity.json");
  if (!existsSync(path)) writePrivateJson(path, { version: 1, secret: randomBytes(32).toString("hex") });
  return readIdentity(folder).identity;
}

export function readKeyFile(folder: string, purpose: KeyName): KeyFile {
  const path = join(folder, `${purpose}.json`);
  return existsSync(path) ? readJsonFile(path, keyFileSchema) : { version: 1 };
}

export function writeKeyFile(folder: string, purpose: KeyName, file: KeyFile): void {
  writePrivateJson(join(folder, `${purpose}.json`), file);
}
