import { clientIp, inRanges } from "@/lib/protocol/gate/client-ip";
import type { GateRequest } from "@/lib/protocol/gate/plugin";
import type { Answer } from "./answer";
import { PaywallError } from "./errors";
import type { Route } from "./route";
import type { Usage } from "./usage-meter";

/** What a handler is told about the call that it serves. */
export type PaidFields = {
  x402: {
    /** The wallet that pays, or that holds the pass. */
    payer?: string;
    /** For `upto`: the total used so far. The last report counts. On any other call it does nothing. */
    reportUsage: (usage: Usage) => void;
  };
  /** True when a plugin let the call through for nothing. */
  x402Free: boolean;
  pluginMeta: Record<string, unknown>;
};

/** One request and its handler, whatever server they belong to. */
export type Exchange = {
  method: string;
  /** As the server saw it, such as `http://localhost:3000`. */
  origin: string;
  /** The path and query, as sent. */
  target: string;
  header: (name: string) => string | undefined;
  /** The other end of the connection, where the server tells. */
  peer?: string;
  /** Aborts when the buyer hangs up. */
  signal: AbortSignal;
  /** Stands for the request's body, and leaves it for the handler to read. */
  digestBody: () => Promise<string>;
  /** Resolves at the answer's headers, with none of it sent. `failed` marks a thrown error that the server has answered. */
  run: (fields: PaidFields) => Promise<Answer & { failed?: boolean }>;
};

/** Of a larger request body, only this much and its length tell it from another. */
export const DIGESTED_BYTES = 1024 * 1024;

export function toGateRequest({ origin, trustedProxies }: Route, exchange: Exchange): GateRequest {
  const { method, header, peer, target } = exchange;
  // Where the server hides its peer, listing any proxy says that every request comes through one.
  const proxied = peer === undefined ? trustedProxies.length > 0 : inRanges(peer, trustedProxies);
  const forwarded = (name: string): string | undefined =>
    (proxied && header(`x-forwarded-${name}`)?.split(",")[0]?.trim()) || undefined;
  const [scheme, host] = exchange.origin.split("://");
  const seen = origin ?? `${forwarded("proto") ?? scheme}://${forwarded("host") ?? host}`;
  if (!/^https?:\/\//.test(seen) || !URL.canParse(seen))
    throw new PaywallError(400, "invalid_request", "The Host header is not a host.");

  const path = target.replace(/[?#].*/s, "");
  const nearest = peer ?? (proxied ? header("x-forwarded-for")?.split(",").at(-1)?.trim() : undefined);
  return {
    method,
    url: new URL(new URL(seen).origin + path).href,
    path,
    header,
    clientIp: nearest ? clientIp(nearest, header("x-forwarded-for"), trustedProxies) : "unknown",
  };
}
