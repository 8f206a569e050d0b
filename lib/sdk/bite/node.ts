import { type CommitteeInfo, parseCommittees, parseDecrypted } from "@/lib/protocol/bite/answers";
import type { Call } from "@/lib/protocol/bite/envelope";
import { BiteError, checkedAnswer } from "./errors";

/** A node's URL, or anything with EIP-1193's `request`, such as a wallet or a viem client. */
export type Endpoint = string | { request: (call: never) => Promise<unknown> };

const TIMEOUT_MS = 30_000;
const NO_SUCH_METHOD = [-32_601, -32_004, 4200];

type RpcFailure = { code?: unknown; message?: unknown; details?: unknown };

/** The current committee and, during a rotation, the next. */
export async function getCommitteesInfo(endpoint: Endpoint): Promise<CommitteeInfo[]> {
  const answer = await askCommittees(endpoint);
  checkedAnswer("invalid_answer", () => parseCommittees(answer));
  return answer as CommitteeInfo[];
}

/** What a mined transaction's ciphertext held. Anyone may ask. */
export async function getDecryptedTransactionData(endpoint: Endpoint, hash: string): Promise<Call> {
  if (typeof hash !== "string" || !/^0x[0-9a-f]{64}$/i.test(hash))
    throw new BiteError("invalid_input", "A transaction's hash is 0x and 64 hex digits.");
  const answer = await ask(endpoint, "bite_getDecryptedTransactionData", [hash]);
  if (answer === null) throw new BiteError("refused", `The node has no decrypted data for ${hash}.`);
  return checkedAnswer("invalid_answer", () => parseDecrypted(answer));
}

export function askCommittees(endpoint: Endpoint): Promise<unknown> {
  return ask(endpoint, "bite_getCommitteesInfo", []);
}

async function ask(endpoint: Endpoint, method: string, params: unknown[]): Promise<unknown> {
  if (typeof endpoint === "string") return post(endpoint, method, params);
  if (typeof endpoint?.request !== "function")
    throw new BiteError("invalid_input", "Give a node's URL, or a client that has `request`.");
  try {
    return await endpoint.request({ method, params } as never);
  } catch (error) {
    if (typeof (error as RpcFailure | null)?.code === "number") throw refusal(method, error as RpcFailure);
    throw new BiteError("unreachable", `The client's node gave no answer to ${method}.`, { cause: error });
  }
}

/** Errors name only the URL's origin: its path may hold a provider's key. */
async function post(url: string, method: string, params: unknown[]): Promise<unknown> {
  const origin = originOf(url);
  const response = await fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => undefined);
  if (!response) throw new BiteError("unreachable", `No node is answering at ${origin}.`);
  const body = (await response.json().catch(() => null)) as { result?: unknown; error?: RpcFailure } | null;
  if (typeof body?.error?.code === "number") throw refusal(method, body.error);
  if (body?.result === undefined)
    throw new BiteError("unreachable", `${origin} answered ${response.status}, and not as a node does.`);
  return body.result;
}

function originOf(url: string): string {
  try {
    const { origin, protocol } = new URL(url);
    if (protocol === "http:" || protocol === "https:") return origin;
  } catch {
    // Refused below.
  }
  throw new BiteError("invalid_input", "A node's URL must start with http:// or https://.");
}

/** viem puts the node's own words in `details`, and the whole URL in `message`. */
function refusal(method: string, { code, message, details }: RpcFailure): BiteError {
  if (NO_SUCH_METHOD.includes(code as number))
    return new BiteError("not_bite", `The node has no ${method}, so it takes no encrypted transactions.`);
  const reason = [details, message].find((text) => typeof text === "string") ?? `error ${code}`;
  return new BiteError("refused", `The node refused ${method}: ${reason.slice(0, 300)}`);
}
