import { request } from "undici";
import { readSmall } from "../http/read-small";
import type { Peer } from "./roster";

const TIMEOUT_MS = 5000;
const MAX_ANSWER_BYTES = 256 * 1024;

export type MemberAnswer = { status: number; json: unknown };

/** `undefined` when the member is down, slow, or answers something other than JSON. The operator gave the URL, so no guard applies. */
export async function askMember(
  { url }: Peer,
  path: string,
  body?: object,
): Promise<MemberAnswer | undefined> {
  try {
    const response = await request(url.replace(/\/$/, "") + path, {
      method: body ? "POST" : "GET",
      headers: { "content-type": "application/json" },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    return {
      status: response.statusCode,
      json: JSON.parse((await readSmall(response.body, MAX_ANSWER_BYTES)).toString()),
    };
  } catch {
    return undefined;
  }
}
