import { readUrl } from "./arguments";
import { usageError } from "./failure";
import { readInput } from "./files";
import type { Call } from "./payer";
import { takeSavedPayment } from "./retry-file";

export const CALL_FLAGS = {
  request: { type: "string", short: "X" },
  header: { type: "string", short: "H", multiple: true },
  data: { type: "string", short: "d" },
} as const;

export const CALL_HELP = `  -X, --request <method>  GET, or POST if there is a body
  -H, --header <line>     "Name: value", or @file for a file of such lines
  -d, --data <body>       Text, @file, or @- for the standard input`;

/** The request that curl's flags describe. */
export async function readCall(
  url: string | undefined,
  flags: { request?: string; header?: string[]; data?: string },
): Promise<Call> {
  const target = readUrl(url);
  const headers: [string, string][] = [];
  for (const given of flags.header ?? []) {
    const lines = given.startsWith("@")
      ? String(await readInput(given.slice(1)))
          .split(/\r?\n/)
          .filter(Boolean)
      : [given];
    for (const line of lines) {
      const [, name, value] = /^([^:]+):(.*)$/s.exec(line) ?? [];
      if (name === undefined || value === undefined) throw usageError('Write a header like "Name: value".');
      headers.push([name, value]);
    }
  }
  const { data } = flags;
  const call = toCall(
    target,
    flags.request,
    headers,
    data?.startsWith("@") ? await readInput(data.slice(1)) : data,
  );
  return { ...call, payment: takeSavedPayment(call.url, call.headers) };
}

/** Finds here what `fetch` would refuse, whose own errors quote a header's value. */
export function toCall(
  url: string,
  given: string | undefined,
  lines: [string, string][],
  data?: string | Buffer,
): Call {
  const method = given?.toUpperCase() ?? (data === undefined ? "GET" : "POST");
  if (!/^(?!CONNECT$|TRAC[EK]$)[A-Z]+$/.test(method))
    throw usageError(`${method} is not a method that can be sent.`);
  const headers = new Headers();
  for (const [name, value] of lines) {
    try {
      headers.append(name, value);
    } catch {
      throw usageError(`The header ${JSON.stringify(name)} has a character that HTTP does not allow.`);
    }
  }
  if (data === undefined) return { url, method, headers };
  if (method === "GET" || method === "HEAD") throw usageError(`A ${method} request has no body.`);
  if (!headers.has("content-type"))
    headers.set("content-type", isJson(data) ? "application/json" : "application/x-www-form-urlencoded");
  return { url, method, headers, body: new Uint8Array(typeof data === "string" ? Buffer.from(data) : data) };
}

function isJson(data: string | Buffer): boolean {
  try {
    return typeof JSON.parse(String(data)) === "object";
  } catch {
    return false;
  }
}
