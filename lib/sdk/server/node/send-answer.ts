import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import { type Answer, discard } from "../answer";
import type { Wire } from "./hold-response";

/** Writes an answer to the connection. Headers that a handler left on the response go only if the answer has them. */
export async function sendAnswer(
  response: ServerResponse,
  wire: Wire,
  answer: Answer,
  earlier: OutgoingHttpHeaders,
): Promise<void> {
  const { status, statusText, headers, body, trailers } = answer;
  if (response.destroyed) return discard(answer);
  const whole = body instanceof Uint8Array && !(trailers && [...trailers].length > 0) ? body : undefined;
  const framed = headers.has("content-length") || headers.has("transfer-encoding");
  try {
    wire.use(() => {
      for (const name of response.getHeaderNames()) if (!headers.has(name)) response.removeHeader(name);
      for (const [name, value] of Object.entries(earlier))
        if (value !== undefined) response.setHeader(name, value);
      for (const [name, value] of headers)
        response.setHeader(name, name === "set-cookie" ? headers.getSetCookie() : value);
      if (whole?.length && !framed) response.setHeader("content-length", whole.length);
      response.statusMessage = statusText ?? "";
      response.writeHead(status);
    });
    if (whole) return wire.use(() => void response.end(whole));

    wire.use(() => response.flushHeaders());
    await (body instanceof Uint8Array ? write(response, wire, body) : pump(response, wire, body));
    wire.use(() => {
      if (trailers) response.addTrailers([...trailers]);
      response.end();
    });
  } catch {
    wire.use(() => response.destroy());
  }
}

async function pump(response: ServerResponse, wire: Wire, body: ReadableStream<Uint8Array>): Promise<void> {
  const reader = body.getReader();
  response.once("close", () => reader.cancel().catch(() => undefined));
  for (let read = await reader.read(); !read.done; read = await reader.read())
    await write(response, wire, read.value);
}

async function write(response: ServerResponse, wire: Wire, chunk: Uint8Array): Promise<void> {
  const hasRoom = wire.use(() => response.write(chunk));
  wire.flush();
  if (!hasRoom && !response.destroyed) await wire.drained();
}
