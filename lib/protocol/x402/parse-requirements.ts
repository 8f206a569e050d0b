// zod/mini, because the browser client bundles this file.
import * as z from "zod/mini";
import type { X402Version } from "./headers";
import { parseOrRefuse } from "./refusal";

/** One way to pay, with the differences between v1 and v2 removed. */
export type Requirements = {
  scheme: string;
  network: string;
  amount: bigint;
  asset: string;
  payTo: string;
  maxTimeoutSeconds: number;
  extra: Record<string, unknown>;
};

export const isBaseUnits = z.regex(/^\d{1,78}$/, "expected a whole number of base units, as a string");
export const fitsUint256 = z.refine<bigint>((value) => value < 2n ** 256n, "expected a number below 2^256");

const amount = z.pipe(z.string().check(isBaseUnits), z.transform<string, bigint>(BigInt)).check(fitsUint256);

const common = {
  scheme: z.string().check(z.maxLength(100)),
  network: z.string().check(z.maxLength(100)),
  asset: z.string().check(z.maxLength(200)),
  payTo: z.string().check(z.maxLength(200)),
  maxTimeoutSeconds: z._default(z.number().check(z.positive()), 60),
  extra: z.nullish(z.record(z.string(), z.unknown())),
};

const v1 = z.pipe(
  z.object({ ...common, maxAmountRequired: amount }),
  z.transform(({ maxAmountRequired, ...rest }) => ({ ...rest, amount: maxAmountRequired })),
);
const v2 = z.object({ ...common, amount });

export function parseRequirements(version: X402Version, input: unknown): Requirements {
  const parsed = parseOrRefuse(
    version === 1 ? v1 : v2,
    input,
    "invalid_payment_requirements",
    "paymentRequirements",
  );
  return { ...parsed, extra: parsed.extra ?? {} };
}
