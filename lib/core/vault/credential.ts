import { createHash, randomBytes } from "node:crypto";

const PREFIXES = {
  session: "mls_",
  meteredKey: "rpx_",
  serviceKey: "sk_live_",
  agentKey: "sk-agent-",
  consent: "mlc_",
} as const;

const CREDENTIAL = new RegExp(`(${Object.values(PREFIXES).join("|")})[0-9a-f]{48}`, "g");

/** `secret` is shown once. Only `hash` and `hint` are stored. */
export type Credential = { secret: string; hash: string; hint: string };

export function createCredential(kind: keyof typeof PREFIXES): Credential {
  const secret = PREFIXES[kind] + randomBytes(24).toString("hex");
  return { secret, hash: hashCredential(secret), hint: `${PREFIXES[kind]}…${secret.slice(-4)}` };
}

/** A plain hash is enough: 192 random bits cannot be guessed, however fast the hash is. */
export function hashCredential(secret: string): string {
  return createHash("sha256").update(secret).digest("hex");
}

export function isCredential(kind: keyof typeof PREFIXES, text: string): boolean {
  return text.startsWith(PREFIXES[kind]);
}

export function containsCredential(text: string): boolean {
  return text.search(CREDENTIAL) !== -1;
}

export function redactCredentials(text: string): string {
  return text.replace(CREDENTIAL, "$1[redacted]");
}
