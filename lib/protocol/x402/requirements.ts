import { z } from "zod";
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

export const uint256 = z
  .string()
  .regex(/^\d{1,78}$/, "expected a whole number of base units, as a string")
  .transform(BigInt)
  .refine((value) => value < 2n ** 256n, "expected a number below 2^256");

const common = z.object({
  scheme: z.string().max(100),
  network: z.string().max(100),
  asset: z.string().max(200),
  payTo: z.string().max(200),
  maxTimeoutSeconds: z.number().positive().default(60),
  extra: z
    .record(z.string(), z.unknown())
    .nullish()
    .transform((extra) => extra ?? {}),
});

const schemas: Record<X402Version, z.ZodType<Requirements>> = {
  1: common
    .extend({ maxAmountRequired: uint256 })
    .transform(({ maxAmountRequired, ...rest }) => ({ ...rest, amount: maxAmountRequired })),
  2: common.extend({ amount: uint256 }),
};

export function parseRequirements(version: X402Version, input: unknown): Requirements {
  return parseOrRefuse(schemas[version], input, "invalid_payment_requirements", "paymentRequirements");
}

export type Resource = { url: string; description: string; mimeType: string };

export type RequirementsV2 = Omit<Requirements, "amount"> & { amount: string };

export type RequirementsV1 = Omit<Requirements, "amount"> & {
  maxAmountRequired: string;
  resource: string;
  description: string;
  mimeType: string;
};

export function toRequirementsV2(requirements: Requirements): RequirementsV2 {
  return { ...requirements, amount: requirements.amount.toString() };
}

export function toRequirementsV1({ amount, ...rest }: Requirements, resource: Resource): RequirementsV1 {
  const { url, description, mimeType } = resource;
  return { ...rest, maxAmountRequired: amount.toString(), resource: url, description, mimeType };
}
