import { randomUUID } from "node:crypto";
import {
  createServer,
  type IncomingMessage,
  type RequestListener,
  type Server,
  type ServerOptions,
  type ServerResponse,
  STATUS_CODES,
} from "node:http";
import type { Duplex, Readable } from "node:stream";
import { clientIp } from "@/lib/protocol/gate/client-ip";
import type { Core } from "../core";
import { dispatch } from "./dispatch";
import { ApiError, ERROR_HEADER, errorReply } from "./errors";
import { discard, type HeaderMap, header, type Incoming, type Reply } from "./message";
import { rateLimits } from "./rate-limit";
import type { Route } from "./route";
import { createRouter } from "./router";

const MAX_HEADER_BYTES = 64 * 1024;
/** Closing at once on an unread body would reset the connection before the caller has read our answer. */
const DRAIN_MS = 5000;

const OPTIONS: ServerOptions = {
  maxHeaderSize: MAX_HEADER_BYTES,
  keepAliveTimeout: 65_000,
  headersTimeout: 20_000,
  requestTimeout: 300_000,
  connectionsCheckingInterval: 2000,
};

/** Just over the time that an origin may stay silent, so that only a caller who has stopped reading meets it. */
const STALLED_ANSWER_MS = 310_000;

/** Answers the routes, and hands every other path to `pages`. */
export function createHttpServer(core: Core, routes: Route[], pages: RequestListener | null): Server {
  rateLimits(core);
  const find = createRouter(routes);
  const apiRoots = new Set(routes.map((route) => route.path.split("/")[1]));

  const server = createServer(OPTIONS, (req, res) => {
    const [path = "/"] = (req.url ?? "/").split("?", 1);
    if (pages && !apiRoots.has(path.split("/", 2)[1])) return pages(req, res);
    dispatch(core, toIncoming(core, req, res, path), find(path))
      .then((reply) => (pages && reply.page ? sendPage(req, res, reply, pages) : send(req, res, reply)))
      .catch((error: unknown) => {
        core.log.error({ err: error }, "the answer could not be written");
        res.destroy();
      });
  });
  return server.on("clientError", answerUnreadable);
}

function toIncoming(core: Core, req: IncomingMessage, res: ServerResponse, path: string): Incoming {
  const hangUp = new AbortController();
  res.once("close", () => res.writableFinished || hangUp.abort());
  return {
    id: randomUUID(),
    method: req.method ?? "GET",
    path,
    search: req.url?.slice(path.length) ?? "",
    headers: req.headers,
    body: req,
    clientIp: clientIp(
      req.socket.remoteAddress ?? "",
      header(req.headers, "x-forwarded-for"),
      core.config.trustedProxies,
    ),
    signal: hangUp.signal,
  };
}

function send(req: IncomingMessage, res: ServerResponse, reply: Reply): void {
  const { status, headers, body, trailers, onSent } = reply;
  if (res.destroyed) return discard({ body });
  res.once("finish", () => {
    onSent?.();
    if (req.complete) return;
    req.removeAllListeners("readable").resume();
    setTimeout(() => req.complete || req.destroy(), DRAIN_MS).unref();
  });
  res.setTimeout(STALLED_ANSWER_MS, () => res.destroy());
  res.statusCode = status;
  for (const [name, value] of Object.entries(headers)) if (value !== undefined) res.setHeader(name, value);
  if (typeof body === "string" || Buffer.isBuffer(body)) return void res.end(body);
  if (body.readableLength === 0) res.flushHeaders();
  else if (!trailers && isAllHere(body, headers)) {
    res.end(body.read());
    return void body.resume();
  }
  if (trailers) body.once("end", () => res.addTrailers(trailers));
  relayBody(body, res);
}

/** Most small answers arrive with their headers, and one write costs much less than a pipe. */
function isAllHere(body: Readable, headers: HeaderMap): boolean {
  return (
    !body.readableObjectMode && !body.destroyed && body.readableLength === Number(headers["content-length"])
  );
}

/**
 * A failure on either side closes both, so the caller sees a cut-off body as cut off.
 * `pipeline` does the same, but builds and throws away an abort error for every answer.
 */
function relayBody(body: Readable, res: ServerResponse): void {
  const cutOff = (): void => void (body.readableEnded || res.destroy());
  if (body.destroyed) cutOff();
  body.on("error", cutOff).once("close", cutOff);
  res.on("error", cutOff).once("close", () => body.readableEnded || body.destroy());
  body.pipe(res);
}

/** Renders a page at another URL than its own, under the reply's status and headers. */
function sendPage(
  req: IncomingMessage,
  res: ServerResponse,
  { status, headers, page }: Reply,
  pages: RequestListener,
): void {
  const writeHead = res.writeHead.bind(res);
  // Next marks its pages 200 and cacheable as it writes them, so ours go on at the last moment.
  res.writeHead = (): ServerResponse => {
    for (const [name, value] of Object.entries(headers))
      if (value && name !== "content-type") res.setHeader(name, value);
    res.removeHeader("etag");
    return writeHead(status);
  };
  req.url = page;
  req.headers = { host: req.headers.host, accept: "text/html" };
  pages(req, res);
}

function answerUnreadable(error: NodeJS.ErrnoException, socket: Duplex): void {
  if (socket.writableEnded) return;
  const answering = (socket as { _httpMessage?: ServerResponse })._httpMessage?.headersSent;
  if (!socket.writable || answering || !error.code?.startsWith("HPE_")) return void socket.destroy();
  const refusal =
    error.code === "HPE_HEADER_OVERFLOW"
      ? new ApiError(
          431,
          "header_too_large",
          `The headers are larger than the limit of ${MAX_HEADER_BYTES / 1024} KiB.`,
        )
      : new ApiError(400, "invalid_http", `The request is not valid HTTP (${error.code}).`);
  const body = String(errorReply(refusal, randomUUID()).body);
  const head = [
    `HTTP/1.1 ${refusal.status} ${STATUS_CODES[refusal.status]}`,
    "connection: close",
    "content-type: application/json",
    `content-length: ${Buffer.byteLength(body)}`,
    `${ERROR_HEADER}: ${refusal.code}`,
  ];
  socket.end(`${head.join("\r\n")}\r\n\r\n${body}`);
  setTimeout(() => socket.destroy(), DRAIN_MS).unref();
}
