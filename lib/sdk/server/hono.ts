import { sha256 } from "viem";
import type { PaidFields } from "./exchange";
import { guard } from "./guard";
import { readRoute } from "./route";
import { readRequest, toAnswer, toResponse, type WebOptions } from "./web";

export type { PaidFields, WebOptions as ProtectOptions };

/** The part of Hono's context that is used. */
export type HonoContext = {
  req: { raw: Request; arrayBuffer: () => Promise<ArrayBuffer> };
  env: unknown;
  error: Error | undefined;
  finalized: boolean;
  get res(): Response;
  set res(response: Response | undefined);
  set(key: never, value: never): void;
};

type NodeBindings = { incoming?: { socket?: { remoteAddress?: string } } };

/** Hono middleware. Handlers read `c.get("x402")`, `c.get("x402Free")` and `c.get("pluginMeta")`. */
export function protect(options: WebOptions): (c: HonoContext, next: () => Promise<void>) => Promise<void> {
  const route = readRoute(options);
  return async (c, next) => {
    const { raw } = c.req;
    const request = readRequest(raw);
    const earlier = new Headers(c.res.headers);
    const answer = await guard(route, {
      ...request,
      peer:
        options.peerAddress?.(raw) ?? (c.env as NodeBindings | undefined)?.incoming?.socket?.remoteAddress,
      // Hono keeps a body that earlier middleware has read.
      digestBody: async () =>
        raw.bodyUsed ? sha256(new Uint8Array(await c.req.arrayBuffer())) : request.digestBody(),
      run: async (fields) => {
        for (const [key, value] of Object.entries(fields)) c.set(key as never, value as never);
        await next();
        if (!c.finalized) throw new Error("The handler returned no response.");
        return { ...toAnswer(c.res), failed: c.error !== undefined };
      },
    });
    const headers = new Headers(answer.headers);
    for (const [name, value] of earlier) if (!answer.headers.has(name)) headers.append(name, value);
    // Setting a response over another copies the old one's headers, which may be those of an unpaid answer.
    c.res = undefined;
    c.res = toResponse({ ...answer, headers });
  };
}
