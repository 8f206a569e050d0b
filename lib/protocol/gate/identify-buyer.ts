import ipaddr from "ipaddr.js";
import {
  createLocalJWKSet,
  decodeJwt,
  decodeProtectedHeader,
  importJWK,
  importSPKI,
  type JWK,
  jwtVerify,
} from "jose";
import type { GateRequest, PluginContext } from "./plugin";

export type IdentityChecks = {
  /** What the seller's JWTs verify against: a PEM public key, a JWK or a JWK set as JSON, or else a shared secret. */
  jwtKey?: string;
  /** Counts a wallet only when it has signed in. */
  walletSignature?: boolean;
};

/** `id` is `user:<sub>`, `wallet:<address>` or `ip:<address>`. `claimed` means that the buyer could have made it up. */
export type Buyer = { id: string; ip: string; claimed: boolean };

const MAX_SUBJECT_LENGTH = 200;

/** A JWT's `sub`, else the wallet, else the IP address. One that fails a check that the seller asked for is passed over. */
export async function identifyBuyer(
  request: GateRequest,
  context: PluginContext,
  { jwtKey, walletSignature }: IdentityChecks,
): Promise<Buyer> {
  const ip = `ip:${networkOf(request.clientIp)}`;
  const token = /^Bearer\s+([^\s.]+\.[^\s.]+\.[^\s.]*)$/i.exec(request.header("authorization") ?? "")?.[1];
  const subject = token && (await subjectOf(token, jwtKey).catch(() => undefined));
  if (typeof subject === "string" && subject.length <= MAX_SUBJECT_LENGTH && /^\P{C}+$/u.test(subject)) {
    return { id: `user:${subject}`, ip, claimed: !jwtKey };
  }
  const wallet = walletSignature
    ? await context.signedInWallet()
    : request.header("x-wallet-address")?.trim();
  if (!wallet || !/^\w{26,64}$/.test(wallet)) return { id: ip, ip, claimed: false };
  return {
    id: `wallet:${/^0x/i.test(wallet) ? wallet.toLowerCase() : wallet}`,
    ip,
    claimed: !walletSignature,
  };
}

async function subjectOf(token: string, jwtKey: string | undefined): Promise<unknown> {
  if (!jwtKey) return decodeJwt(token).sub;
  const key = jwtKey.trim();
  // The kind of key is the seller's choice, never the token's: a public key must not be taken for a shared secret.
  if (!key.startsWith("{") && !key.startsWith("-----"))
    return (await jwtVerify(token, new TextEncoder().encode(jwtKey))).payload.sub;
  const { alg = "" } = decodeProtectedHeader(token);
  if (key.startsWith("-----")) return (await jwtVerify(token, await importSPKI(key, alg))).payload.sub;
  const jwk = JSON.parse(key) as JWK & { keys?: JWK[] };
  const verified = jwk.keys
    ? jwtVerify(token, createLocalJWKSet({ keys: jwk.keys }))
    : jwtVerify(token, await importJWK(jwk, jwk.alg ?? alg));
  return (await verified).payload.sub;
}

/** One subscriber has a whole /64 of IPv6 addresses. */
function networkOf(address: string): string {
  if (!ipaddr.isValid(address)) return "unknown";
  const parsed = ipaddr.process(address);
  return parsed.kind() === "ipv4"
    ? parsed.toString()
    : `${ipaddr.IPv6.networkAddressFromCIDR(`${parsed.toString().replace(/%.*/, "")}/64`)}/64`;
}
