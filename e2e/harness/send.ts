import { Agent, type IncomingHttpHeaders, type IncomingMessage, request } from "node:http";
import { buffer } from "node:stream/consumers";

export type Call = {
  method?: string;
  headers?: Record<string, string>;
  body?: string | Buffer;
  json?: unknown;
  signal?: AbortSignal;
};

export type Answer<Json = unknown> = {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
  text: string;
  /** `undefined` when the body is not JSON. */
  json: Json;
};

/**
 * Resolves at the answer's headers. Unlike `fetch`, it sends the path and headers exactly as written,
 * follows no redirect and decompresses nothing.
 */
export function open(url: string, call: Call = {}): Promise<IncomingMessage> {
  const { origin, hostname, port } = new URL(url);
  const body = call.json === undefined ? call.body : JSON.stringify(call.json);
  const headers = { ...(call.json !== undefined && { "content-type": "application/json" }), ...call.headers };
  const length =
    body === undefined || "transfer-encoding" in headers ? {} : { "content-length": Buffer.byteLength(body) };
  const agent = new Agent({ keepAlive: true });
  return new Promise((resolve, reject) => {
    const outgoing = request({
      agent,
      hostname,
      port,
      path: url.slice(origin.length) || "/",
      method: call.method ?? (body === undefined ? "GET" : "POST"),
      headers: { ...length, ...headers },
      signal: call.signal,
    });
    outgoing.on("error", reject);
    outgoing.on("response", (incoming) => resolve(incoming.on("close", () => agent.destroy())));
    outgoing.end(body);
  });
}

export async function send<Json = unknown>(url: string, call: Call = {}): Promise<Answer<Json>> {
  const incoming = await open(url, call);
  const body = await buffer(incoming);
  const text = body.toString();
  return {
    status: incoming.statusCode ?? 0,
    headers: incoming.headers,
    body,
    text,
    json: parse(text) as Json,
  };
}

/** The JSON of a set-up step, which must succeed. */
export function succeeded<Json>(answer: Answer<Json>): Json {
  if (answer.status >= 300) throw new Error(`Expected success, got ${answer.status}: ${answer.text}`);
  return answer.json;
}

/** How many answers had each status. */
export function tally(answers: { status: number }[]): Record<number, number> {
  const counts: Record<number, number> = {};
  for (const { status } of answers) counts[status] = (counts[status] ?? 0) + 1;
  return counts;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
