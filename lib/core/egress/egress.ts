import { lookup } from "node:dns/promises";
import { isIP, type Socket } from "node:net";
import type { Readable } from "node:stream";
import { Agent, buildConnector } from "undici";
import { ApiError } from "../http/errors";
import type { HeaderMap } from "../http/message";
import { inSpan } from "../telemetry/tracing";
import { type EgressPolicy, permits } from "./policy";

export type Outgoing = {
  origin: string;
  /** Sent as written, with its query string. */
  path: string;
  method: string;
  headers: HeaderMap;
  body: Readable | Buffer | null;
  /** How long the server may take to send its headers once it has the request. */
  timeoutMs: number;
  signal?: AbortSignal;
};

export type Upstream = {
  status: number;
  headers: HeaderMap;
  body: Readable;
  /** Filled in once the body has ended. */
  ending?: HeaderMap;
};

/** The only way out to a URL that a user gave. It follows no redirect and decodes no body. */
export type Egress = {
  send: (request: Outgoing) => Promise<Upstream>;
  /** An early refusal for a URL about to be stored. `send` checks again, on the address it dials. */
  check: (url: URL) => Promise<void>;
  /** Connects and hangs up, to learn whether a server is there. */
  probe: (url: URL) => Promise<void>;
  close: () => Promise<void>;
};

/** `unreachable` is the only kind in which the server certainly saw nothing of the request. */
export class UpstreamError extends Error {
  override readonly name = "UpstreamError";
  readonly kind: "unreachable" | "timeout" | "broken";

  constructor(kind: UpstreamError["kind"], message: string) {
    super(message);
    this.kind = kind;
  }
}

export type Network = {
  resolve: (hostname: string) => Promise<string[]>;
  dial: (address: string, options: buildConnector.Options) => Promise<Socket>;
};

const IDLE_BODY_TIMEOUT_MS = 300_000;

export function createEgress(policy: EgressPolicy, network: Network = realNetwork()): Egress {
  const permittedAddresses = async (url: {
    hostname: string;
    port: string;
    protocol: string;
  }): Promise<string[]> => {
    const hostname = url.hostname.replace(/^\[|\]$/g, "");
    const port = Number(url.port) || (url.protocol === "https:" ? 443 : 80);
    const addresses = isIP(hostname) ? [hostname] : await network.resolve(hostname);
    if (addresses.every((address) => permits(policy, address, port))) return addresses;
    throw new ApiError(
      400,
      "forbidden_target",
      `${hostname}:${port} is a private or reserved address, which this instance does not call.`,
    );
  };

  // The name is resolved once and the checked address is what gets dialled, so DNS cannot change it in between.
  const open = async (options: buildConnector.Options): Promise<Socket> => {
    try {
      const addresses = await permittedAddresses(options);
      return await addresses.reduce<Promise<Socket>>(
        (attempt, address) => attempt.catch(() => network.dial(address, options)),
        Promise.reject(new Error("no address")),
      );
    } catch (error) {
      if (error instanceof ApiError) throw error;
      throw new UpstreamError("unreachable", `could not be reached (${codeOf(error)})`);
    }
  };

  const agent = new Agent({
    maxHeaderSize: 64 * 1024,
    connect: (options, done) =>
      void open(options).then(
        (socket) => done(null, socket),
        (error: Error) => done(error, null),
      ),
  });

  return {
    send: async ({ timeoutMs, ...request }) => {
      try {
        const response = await inSpan("upstream", () =>
          agent.request({ ...request, headersTimeout: timeoutMs, bodyTimeout: IDLE_BODY_TIMEOUT_MS }),
        );
        // The body may fail while it waits for a settlement, before anything reads it. `errored` keeps the cause.
        response.body.on("error", () => {});
        return {
          status: response.statusCode,
          headers: response.headers,
          body: response.body,
          ending: response.trailers,
        };
      } catch (error) {
        if (error instanceof ApiError || error instanceof UpstreamError) throw error;
        throw codeOf(error) === "UND_ERR_HEADERS_TIMEOUT"
          ? new UpstreamError("timeout", `did not answer within ${Math.round(timeoutMs / 1000)} s`)
          : new UpstreamError("broken", `broke off before answering (${codeOf(error)})`);
      }
    },
    check: async (url) => {
      // A name that does not resolve yet may resolve later.
      await permittedAddresses(url).catch((error: unknown) => {
        if (error instanceof ApiError) throw error;
      });
    },
    probe: async ({ hostname, host, protocol, port }) =>
      void (await open({ hostname, host, protocol, port })).on("error", () => {}).end(),
    close: () => agent.destroy(),
  };
}

function codeOf(error: unknown): string {
  const { code, name } = error as NodeJS.ErrnoException;
  return typeof code === "string" ? code : name;
}

function realNetwork(): Network {
  const connect = buildConnector({ timeout: 10_000 });
  return {
    resolve: async (hostname) =>
      (await lookup(hostname, { all: true }))
        .toSorted((a, b) => a.family - b.family)
        .map(({ address }) => address),
    // TLS still checks the certificate against the name in `options.host`.
    dial: (address, options) =>
      new Promise((resolve, reject) =>
        connect({ ...options, hostname: address }, (error, socket) =>
          socket ? resolve(socket) : reject(error),
        ),
      ),
  };
}
