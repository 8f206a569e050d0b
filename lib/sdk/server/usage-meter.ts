import { createTokenCounter } from "@/lib/protocol/x402/token-counter";
import {
  chargeForAmount,
  chargeForUnits,
  type Meter,
  OVERRIDES_HEADER,
  reportedCharge,
  USAGE_HEADER,
} from "@/lib/protocol/x402/usage";
import type { Answer } from "./answer";
import { toBytes } from "./hold-answer";
import type { Dollars } from "./options";

type Count = number | bigint;

/** What a call has used in all: units at the route's rate, a model's tokens, or dollars. */
export type Usage = Count | { input?: Count; output?: Count } | { usd: Dollars };

/** Gathers one `upto` call's reports of what it used. */
export type UsageMeter = {
  report: (usage: Usage) => void;
  /** Takes the usage headers out of the answer, and reads its body as it passes. */
  watch: (answer: Answer) => Answer;
  /** Whether the headers gave the charge, so that it is known before the body ends. */
  declared: () => boolean;
  /** Base units. A call that reports nothing costs the most. */
  charge: () => bigint;
};

export function createUsageMeter(meter: Meter, hungUp: AbortSignal): UsageMeter {
  const tokens = createTokenCounter();
  let reported: bigint | undefined;
  let declared: bigint | undefined;
  let trailers: Headers | undefined;
  /** A model's stream opens with a count of next to nothing, so only that of a whole body is believed. */
  let counted: bigint | undefined;
  const count = (): bigint | undefined => {
    const units = tokens.units();
    return meter.prices && units && chargeForUnits(meter, meter.prices, units);
  };
  return {
    report: (usage) => void (reported = chargeOf(meter, usage)),
    declared: () => declared !== undefined,
    watch: (answer) => {
      const headers = new Headers(answer.headers);
      declared = reportedCharge(meter, (name) => headers.get(name) ?? undefined);
      headers.delete(USAGE_HEADER);
      headers.delete(OVERRIDES_HEADER);
      ({ trailers } = answer);
      if (trailers) headers.delete("trailer");
      const watched = { ...answer, headers, trailers: undefined };
      if (!meter.prices) return watched;
      if (answer.body instanceof Uint8Array) {
        tokens.push(answer.body);
        counted = count();
        return watched;
      }
      let atHangUp: bigint | undefined;
      hungUp.addEventListener("abort", () => (atHangUp = count()));
      const counting = new TransformStream<Uint8Array, Uint8Array>({
        transform: (chunk, controller) => {
          tokens.push(toBytes(chunk));
          controller.enqueue(chunk);
        },
        // A handler may end its body because the buyer left. It ran its course only if a later count came.
        flush: () => void (counted = count() === atHangUp ? undefined : count()),
      });
      return { ...watched, body: answer.body.pipeThrough(counting) };
    },
    charge: () => {
      const trailing = reportedCharge(meter, (name) => trailers?.get(name) ?? undefined);
      return reported ?? trailing ?? declared ?? counted ?? meter.max;
    },
  };
}

function chargeOf(meter: Meter, usage: Usage): bigint {
  if (typeof usage === "object" && "usd" in usage)
    return chargeForAmount(meter, `$${String(usage.usd).trim().replace(/^\$/, "")}`);
  if (!meter.prices) throw new TypeError("reportUsage: set usdPerUnit on the route, or report { usd }.");
  const { input, output } = typeof usage === "object" ? usage : { input: usage, output: 0 };
  if (input === undefined && output === undefined)
    throw new TypeError("reportUsage: expected a number of units, { input, output } or { usd }.");
  return chargeForUnits(meter, meter.prices, { input: toUnits(input), output: toUnits(output) });
}

function toUnits(count: Count = 0): bigint {
  if ((typeof count === "bigint" || Number.isSafeInteger(count)) && count >= 0) return BigInt(count);
  throw new TypeError(`reportUsage: expected a whole number of 0 or more, not ${count}.`);
}
