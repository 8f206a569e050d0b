import { type Answer, discard } from "./answer";
import { PaywallError } from "./errors";
import type { Exchange } from "./exchange";
import { holdAnswer } from "./hold-answer";
import type { Route } from "./route";
import { createUsageMeter } from "./usage-meter";

/** An answer that is still open this long after its headers is a stream, and is not waited for. */
export const STREAM_AFTER_MS = 250;

export type Work =
  | { is: "failed"; answer: Answer }
  /** A `live` answer's charge is known only at its end. */
  | { is: "ready" | "live"; answer: Answer; charge: () => bigint; broken: () => boolean };

/** Runs the handler for a payer, and holds its answer until it is clear that there is something to pay for. */
export async function runHandler(route: Route, exchange: Exchange, payer: string): Promise<Work> {
  const meter = route.meter && createUsageMeter(route.meter, exchange.signal);
  const x402 = { payer, reportUsage: meter?.report ?? (() => undefined) };
  const given = await exchange.run({ x402, x402Free: false, pluginMeta: {} });
  const watched = meter?.watch(given) ?? given;
  if (given.status >= 400 || given.failed) return { is: "failed", answer: watched };

  const priceIsOpen = meter !== undefined && !meter.declared();
  const waitMs = !priceIsOpen || route.streamBeforeSettling ? STREAM_AFTER_MS : undefined;
  // An answer that is paid for already is read even if its buyer has left, to be held for their return.
  const signal = route.settleFirst ? new AbortController().signal : exchange.signal;
  const limits = { bytes: route.maxBufferBytes, waitMs, signal };
  const { answer, overflowed, broken } = await holdAnswer(watched, limits);
  const work = { answer, broken, charge: meter?.charge ?? (() => route.amount) };
  if (!priceIsOpen || answer.body instanceof Uint8Array) return { is: "ready", ...work };
  if (route.streamBeforeSettling) return { is: "live", ...work };
  if (!overflowed) return { is: "ready", ...work };

  discard(answer);
  const remedy = "Report its use in a header, or set maxBufferBytes or streamBeforeSettling.";
  const cause = new Error(`An upto answer is larger than ${route.maxBufferBytes} bytes. ${remedy}`);
  throw new PaywallError(
    500,
    "answer_too_large",
    "The answer is too large to price. Nothing was charged.",
    cause,
  );
}
