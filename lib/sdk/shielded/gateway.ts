import type { Hex } from "viem";
import { poolPath, type RelayedView, toWire } from "@/lib/protocol/shielded/api";
import { ShieldedError, type ShieldedErrorCode } from "@/lib/protocol/shielded/errors";
import { callGateway, type GatewayCall, GatewayError } from "../call-gateway";
import { poll } from "../poll";
import type { GatewayOptions, Issuer } from "./types";

/** How long a step that is under way is waited for. */
export const PATIENCE_MS = 180_000;

const UNREACHABLE_TRIES = 4;
const PASSING = new Set(["pool_syncing", "relay_pending", "stale_page"]);
const UNDECIDED = new Set(["unreachable", "relay_pending", "internal_error"]);
const FINAL = new Set(["already_spent", "not_funded", "quote_expired", "quote_paid"]);

/** The gateway's refusals that this client can also find by itself, so that each cause has one code. */
const OWN_CODES = new Map<string, ShieldedErrorCode>([
  ["note_spent", "already_spent"],
  ["not_approved", "not_approved"],
  ["not_funded", "not_funded"],
  ["invalid_proof", "invalid_proof"],
  ["amount_too_small", "invalid_amount"],
  ["quote_expired", "quote_expired"],
  ["quote_paid", "quote_paid"],
]);

/** Runs a call that is safe to repeat, again while it fails for a passing reason. */
export async function persist<Answer>(call: () => Promise<Answer>, signal?: AbortSignal): Promise<Answer> {
  const deadline = Date.now() + PATIENCE_MS;
  let unreachable = 0;
  const attempt = (): Promise<Answer | null> =>
    call().catch((error: unknown) => {
      if (!(error instanceof GatewayError)) throw error;
      const mayPass =
        error.code === "unreachable" ? ++unreachable < UNREACHABLE_TRIES : PASSING.has(error.code);
      if (mayPass && Date.now() < deadline) return null;
      const code = OWN_CODES.get(error.code);
      throw code ? new ShieldedError(code, error.message) : error;
    });
  return poll(attempt, { signal });
}

export function ask<Answer>(
  { url, signal }: GatewayOptions,
  path: string,
  { json, headers }: Pick<GatewayCall, "json" | "headers"> = {},
): Promise<Answer> {
  if (!URL.canParse(url))
    throw new ShieldedError("invalid_options", "url: expected the gateway's, such as http://localhost:3000");
  const call = { json: json === undefined ? undefined : toWire(json), headers, signal };
  return persist(() => callGateway<Answer>(url, path, call), signal);
}

/**
 * For a request that moves funds, which is repeated while `isUnderWay`. Once a try may have been taken, only a refusal
 * that rules the effect out is passed on, and any other is `unconfirmed`.
 */
export async function submit<Answer>(
  { url, signal }: GatewayOptions,
  path: string,
  { json, headers }: Pick<GatewayCall, "json" | "headers">,
  isUnderWay: (answer: Answer) => boolean = () => false,
): Promise<Answer> {
  let mayBeTaken = false;
  async function attempt(): Promise<Answer> {
    try {
      const answer = await callGateway<Answer>(url, path, { json: toWire(json), headers, signal });
      if (isUnderWay(answer)) throw new GatewayError("relay_pending", "It is still waiting for the chain.");
      return answer;
    } catch (error) {
      mayBeTaken ||= error instanceof GatewayError && UNDECIDED.has(error.code);
      throw error;
    }
  }
  return persist(attempt, signal).catch((cause: unknown) => {
    const isRefusal = cause instanceof GatewayError || cause instanceof ShieldedError;
    if (!mayBeTaken || !isRefusal || FINAL.has(cause.code)) throw cause;
    throw new ShieldedError(
      "unconfirmed",
      `The gateway has not confirmed this, and it may still go through. Its last answer: ${cause.message}`,
      { cause },
    );
  });
}

/** Has the gateway send a transaction. The request carries no key. */
export async function relay(
  options: GatewayOptions,
  network: string,
  route: "withdrawals" | "exits" | "payments" | "redemptions" | "hops",
  json: object,
): Promise<Hex> {
  options.onProgress?.(route === "hops" ? "forwarding" : "relaying");
  return (await submit<RelayedView>(options, `${poolPath(network)}/${route}`, { json })).transaction;
}

export async function fetchBytes({ url, signal }: GatewayOptions, path: string): Promise<Uint8Array> {
  const response = await fetch(url.replace(/\/$/, "") + path, {
    redirect: "manual",
    credentials: "omit",
    signal: signal ?? AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => undefined);
  const bytes = response?.ok && (await response.arrayBuffer().catch(() => undefined));
  if (bytes) return new Uint8Array(bytes);
  signal?.throwIfAborted();
  const { error, message } = Object(await response?.json().catch(() => undefined)) as Record<string, unknown>;
  if (typeof error === "string") throw new GatewayError(error, String(message ?? error));
  throw new GatewayError("unreachable", `${new URL(url).origin} did not send the pool's feed.`);
}

export function headersOf(issuer: Issuer): Record<string, string> {
  const given = Object(issuer) as Partial<Record<string, string>>;
  if (given.apiKey) return { "x-api-key": given.apiKey };
  if (given.agentKey && given.agentId)
    return { "x-service-key": given.agentKey, "x-agent-id": given.agentId };
  if (given.serviceKey) return { "x-service-key": given.serviceKey };
  if (given.token) return { authorization: `Bearer ${given.token}` };
  throw new ShieldedError("invalid_options", "No key was given. Give apiKey, or agentKey with agentId.");
}
