import { Readable } from "node:stream";
import { brotliDecompressSync, unzipSync } from "node:zlib";
import { MIB } from "@/lib/core/http/body";
import { ApiError } from "@/lib/core/http/errors";
import { discard, header, type Reply } from "@/lib/core/http/message";
import { readSmall } from "@/lib/core/http/read-small";
import { decodeHeader, OFFER_HEADER } from "@/lib/protocol/x402/headers";
import { type Offer, parseOffer } from "@/lib/protocol/x402/offer";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";

export function invalidOffer(cause: string): ApiError {
  return new ApiError(
    502,
    "invalid_payment_requirements",
    `The target asks for a payment that cannot be made. ${cause}`,
  );
}

/** The offer in a seller's 402: v2 from its header, or else v1 from its body. Uses the reply up. */
export async function readOffer(reply: Reply): Promise<Offer> {
  const v2 = header(reply.headers, OFFER_HEADER);
  try {
    return parseOffer(v2 ? decodeHeader(v2) : await readSmallJson(reply));
  } catch (error) {
    throw invalidOffer(error instanceof PaymentRefusedError ? error.message : "Its 402 holds no x402 offer.");
  } finally {
    discard(reply);
  }
}

async function readSmallJson({ headers, body }: Reply): Promise<unknown> {
  const bytes = body instanceof Readable ? await readSmall(body, MIB) : Buffer.from(body);
  const encoding = header(headers, "content-encoding")?.toLowerCase();
  const decode =
    encoding === "br"
      ? brotliDecompressSync
      : encoding === "gzip" || encoding === "deflate"
        ? unzipSync
        : null;
  return JSON.parse((decode ? decode(bytes, { maxOutputLength: MIB }) : bytes).toString().trim());
}
