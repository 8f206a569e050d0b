import type { Hex } from "viem";
import { z } from "zod";
import { ConfigError } from "./config-error";
import { parseVariables, type Variables } from "./environment";
import { key32 } from "./local-secrets";
import { readSecret } from "./read-file";

/** A master key as the operator gives it: plain, or `wrapped:<id>:<ciphertext>:<KMS key>`. */
export type MasterKey = Hex | `wrapped:${string}`;

/** A key that never leaves its service. `name` is its ARN or its URL. */
export type KmsKey = { service: "aws"; name: string; region: string } | { service: "azure"; name: string };

export type WrappedKey = { id: string; ciphertext: Buffer; kmsKey: KmsKey };

/** How to reach a KMS. With no credentials, an SDK may look for its own only if `machineIdentity` is set. */
export type KmsSettings = {
  machineIdentity?: boolean;
  aws?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string };
  awsEndpoint?: string;
  azure?: { tenantId: string; clientId: string; clientSecret: string };
  azureAuthority?: string;
};

const WRAPPED = /^wrapped:([0-9a-f]{12}):([\w-]+):(.+)$/;
// An alias, or a URL without a version, can come to mean another key, which would not open what this one wrapped.
const AWS_KEY = /^arn:aws[a-z-]*:kms:([a-z0-9-]+):\d{12}:key\/[\w-]+$/;
const AZURE_KEY = /^https:\/\/[a-z0-9.-]+(:\d{1,5})?\/keys\/[a-z0-9-]+\/[0-9a-f]{32}$/i;

export function parseKmsKey(name: string): KmsKey {
  const region = AWS_KEY.exec(name)?.[1];
  if (region) return { service: "aws", name, region };
  if (AZURE_KEY.test(name)) return { service: "azure", name };
  throw new ConfigError(
    "Name a KMS key as arn:aws:kms:<region>:<account>:key/<id>, which is not an alias, or as https://<vault>/keys/<name>/<version>.",
  );
}

export function isPlain(key: MasterKey): key is Hex {
  return key.startsWith("0x");
}

export function formatWrapped({ id, ciphertext, kmsKey }: WrappedKey): MasterKey {
  return `wrapped:${id}:${ciphertext.toString("base64url")}:${kmsKey.name}`;
}

export function parseWrapped(text: string): WrappedKey {
  const [, id, ciphertext, name] = WRAPPED.exec(text) ?? [];
  if (!id || !ciphertext || !name) {
    throw new ConfigError(
      'METERLOCK_MASTER_KEY: expected 0x and 64 hex digits, or the whole line that "meterlock master-key new" printed.',
    );
  }
  return { id, ciphertext: Buffer.from(ciphertext, "base64url"), kmsKey: parseKmsKey(name) };
}

export function readMasterKeys(source: Variables): MasterKey[] {
  const text = readSecret(source, "METERLOCK_MASTER_KEY");
  if (!text)
    throw new ConfigError(
      "METERLOCK_MASTER_KEY or METERLOCK_MASTER_KEY_FILE is required with METERLOCK_CONFIG.",
    );
  return text
    .split(/[\s,]+/)
    .map((entry) => key32.safeParse(entry).data ?? formatWrapped(parseWrapped(entry)));
}

const lost = z.object({
  METERLOCK_LOST_MASTER_KEYS: z
    .string()
    .regex(/^[0-9a-f]{12}(, ?[0-9a-f]{12})*$/, 'expected ids as "meterlock master-key status" shows them')
    .optional(),
});

export function readLostMasterKeys(source: Variables): string[] {
  return parseVariables(lost, source).METERLOCK_LOST_MASTER_KEYS?.split(/, ?/) ?? [];
}

const identity = z.object({ METERLOCK_KMS_IDENTITY: z.enum(["given", "machine"]).default("given") });

/** The variables are the SDKs' own, and each secret can also come from a file. */
export function readKmsSettings(source: Variables): KmsSettings {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AZURE_TENANT_ID: tenantId, AZURE_CLIENT_ID: clientId } = source;
  const secretAccessKey = readSecret(source, "AWS_SECRET_ACCESS_KEY");
  const sessionToken = readSecret(source, "AWS_SESSION_TOKEN");
  const clientSecret = readSecret(source, "AZURE_CLIENT_SECRET");
  return {
    machineIdentity: parseVariables(identity, source).METERLOCK_KMS_IDENTITY === "machine",
    aws: accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined,
    awsEndpoint: source.AWS_ENDPOINT_URL_KMS || undefined,
    azure: tenantId && clientId && clientSecret ? { tenantId, clientId, clientSecret } : undefined,
    azureAuthority: source.AZURE_AUTHORITY_HOST || undefined,
  };
}
