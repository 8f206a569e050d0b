import { UpstreamError } from "@/lib/core/egress/egress";
import { MIB } from "@/lib/core/http/body";
import { type HeaderMap, header } from "@/lib/core/http/message";
import type { Authorization } from "@/lib/core/rails/rail";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { createTokenCounter } from "@/lib/protocol/x402/token-counter";
import { chargeForUnits, type Meter, reportedCharge } from "@/lib/protocol/x402/usage";
import { type OriginAnswer, OriginError } from "./call-origin";
import { STREAM_TYPE } from "./read-ahead";
import { msLeftToServe } from "./sale";
import type { Endpoint } from "./tables";

/** An answer being measured. With a `charge` it can be paid for before it is sent; without, only as a stream. */
export type Metered = {
  charge?: bigint;
  /** The body, if it had to be read to learn the charge. */
  whole?: Buffer;
  chunks: () => AsyncIterable<Buffer>;
  /** What to charge once `chunks` has ended or failed. */
  finalCharge: () => bigint;
};

/** Beyond the margin for settling, since a stream's buyer already has the answer. */
const STREAM_MARGIN_MS = 5000;
const MAX_TIMER_MS = 2 ** 31 - 1;

export async function meterAnswer(
  answer: OriginAnswer,
  endpoint: Endpoint,
  authorization: Authorization,
): Promise<Metered> {
  const { unitPrice: input, outputUnitPrice } = endpoint;
  const prices = input === null ? undefined : { input, output: outputUnitPrice ?? input };
  const meter: Meter = { max: authorization.amount, decimals: authorization.token.decimals, prices };
  const reportIn = (fields: HeaderMap = {}): bigint | undefined =>
    reportedCharge(meter, (name) => header(fields, name));
  const stated = reportIn(answer.stated);
  if (stated !== undefined) return { charge: stated, chunks: () => answer.body, finalCharge: () => stated };

  const counter = createTokenCounter();
  let outcome: "ended" | "broken" | "late" = "broken";
  const timer = setTimeout(
    () => {
      outcome = "late";
      answer.body.destroy(new Error("The answer outlasted its payment."));
    },
    Math.min(MAX_TIMER_MS, Math.max(1000, msLeftToServe(authorization) - STREAM_MARGIN_MS)),
  );
  answer.body.once("close", () => clearTimeout(timer));
  const source = (async function* (): AsyncGenerator<Buffer> {
    for await (const chunk of answer.body as AsyncIterable<Buffer>) {
      if (prices) counter.push(chunk);
      yield chunk;
    }
    outcome = "ended";
  })();
  const finalCharge = (): bigint => {
    // The buyer chose the deadline, and must gain nothing by a short one.
    if (outcome === "late") return meter.max;
    const units = counter.units();
    const counted = prices && units && chargeForUnits(meter, prices, units);
    return outcome === "ended" ? (reportIn(answer.ending) ?? counted ?? meter.max) : (counted ?? 0n);
  };

  const { read, ended } = STREAM_TYPE.test(header(answer.headers, "content-type") ?? "")
    ? { read: [], ended: false }
    : await readStart(source);
  const chunks = async function* (): AsyncGenerator<Buffer> {
    yield* read.splice(0);
    yield* source;
  };
  return { chunks, finalCharge, ...(ended && { charge: finalCharge(), whole: Buffer.concat(read) }) };
}

/** A stream is given before it is paid for, so its payment must have time left to be sent afterwards. */
export function requireTimeToStream(authorization: Authorization): void {
  if (msLeftToServe(authorization) > 2 * STREAM_MARGIN_MS) return;
  throw new PaymentRefusedError(
    "invalid_exact_evm_payload_authorization_valid_before",
    "The payment expires too soon for a streamed answer. Sign one that lasts longer.",
  );
}

async function readStart(source: AsyncIterator<Buffer>): Promise<{ read: Buffer[]; ended: boolean }> {
  const read: Buffer[] = [];
  try {
    for (let size = 0; size <= MIB;) {
      const next = await source.next();
      if (next.done) return { read, ended: true };
      read.push(next.value);
      size += next.value.length;
    }
  } catch {
    throw new OriginError(new UpstreamError("broken", "broke off its answer"));
  }
  return { read, ended: false };
}
