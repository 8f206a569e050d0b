import { decodeHeader, OFFER_HEADER } from "@/lib/protocol/x402/headers";
import { type Offer, parseOffer } from "@/lib/protocol/x402/offer";
import { messageOf, X402Error } from "./errors";

const MAX_BODY_BYTES = 1024 * 1024;

/** The offer in a 402: v2 from its header, or else v1 from its body. The response stays readable. */
export async function readOffer(response: Response): Promise<Offer> {
  const header = response.headers.get(OFFER_HEADER);
  const given = header ?? (await peekJson(response));
  if (given !== undefined) return toOffer(given, response);
  throw new X402Error("INVALID_PAYMENT_REQUIREMENTS", `The ${response.status} answer holds no x402 offer.`, {
    response,
  });
}

/** Reads an offer's JSON, or the value of its header. */
export function toOffer(given: unknown, response?: Response): Offer {
  try {
    return parseOffer(typeof given === "string" ? decodeHeader(given) : given);
  } catch (cause) {
    throw new X402Error("INVALID_PAYMENT_REQUIREMENTS", `The offer cannot be read. ${messageOf(cause)}`, {
      cause,
      response,
    });
  }
}

export function extensionOf(offer: { extensions?: unknown }, name: string): { info?: unknown } | undefined {
  return (
    (offer.extensions as Record<string, { info?: unknown } | undefined> | undefined)?.[name] ?? undefined
  );
}

/** A copy of the body, if it is a JSON object of a sane size. */
export async function peekJson(response: Response): Promise<Record<string, unknown> | undefined> {
  const reader = response.clone().body?.getReader();
  if (!reader) return undefined;
  const chunks: BlobPart[] = [];
  let size = 0;
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      if ((size += chunk.value.length) > MAX_BODY_BYTES) return undefined;
      chunks.push(chunk.value);
    }
    return Object(JSON.parse(await new Blob(chunks).text())) as Record<string, unknown>;
  } catch {
    return undefined;
  } finally {
    reader.cancel().catch(() => undefined);
  }
}
