import { z } from "zod";
import { InvalidAddressError, parseAddress } from "@/lib/protocol/address";
import { InvalidHostPatternError } from "@/lib/protocol/host-pattern";
import { InvalidAmountError, parseUsd } from "@/lib/protocol/money";
import { InvalidUrlError, parseTargetUrl } from "../egress/url";
import { invalidRequest } from "./errors";

const INPUT_ERRORS = [InvalidAddressError, InvalidAmountError, InvalidHostPatternError, InvalidUrlError];

function isInputError(error: unknown): error is Error {
  return INPUT_ERRORS.some((kind) => error instanceof kind);
}

/** Lets a parser serve as a zod transform, with its own error as the message. */
export function parsedBy<In, Out>(parse: (input: In) => Out): (input: In, context: z.RefinementCtx) => Out {
  return (input, context) => {
    try {
      return parse(input);
    } catch (error) {
      if (!isInputError(error)) throw error;
      context.addIssue({ code: "custom", message: error.message });
      return z.NEVER;
    }
  };
}

/** Runs a check that a schema cannot, because it depends on the network, and blames the field if it fails. */
export function inField<T>(path: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw isInputError(error) ? invalidRequest({ path, message: error.message }) : error;
  }
}

export const decimalField = z.union(
  [z.number(), z.string()],
  'expected a number or a decimal string such as "0.01"',
);

export const usdField = decimalField
  .transform(parsedBy(parseUsd))
  .describe('Dollars: 0.01, "0.01" or "$0.01"');

export const addressField = z.string().transform(parsedBy(parseAddress));

export const networkField = z.string().max(100).describe("A CAIP-2 id or an x402 v1 name");

export const urlField = z.string().transform(parsedBy((text) => parseTargetUrl(text)));

export const labelField = z.string().trim().max(200);

export const hexField = z
  .string()
  .max(32_768)
  .regex(/^0x([0-9a-fA-F]{2})+$/, "expected 0x and an even number of hex digits")
  .transform((text) => text as `0x${string}`);

export const timeField = z.iso
  .datetime({ offset: true, error: "expected an ISO 8601 time with a zone, such as 2030-01-31T12:00:00Z" })
  .transform((text) => new Date(text))
  .refine(
    (date) => date.getUTCFullYear() >= 1970 && date.getUTCFullYear() <= 9999,
    "expected a year from 1970 to 9999",
  );
