import { z } from "zod";
import { isConnectionHeader } from "@/lib/core/egress/proxied-headers";
import { labelField, networkField, timeField, urlField, usdField } from "@/lib/core/http/fields";
import { settingsSchema } from "@/lib/features/free-tier/schemas";
import { chargingFields, checkCharging, checkPlans, toCharging } from "./charging-schema";
import { segmentProblem } from "./request-path";
import type { Endpoint } from "./tables";

export const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS", "ANY"] as const;
export const MAX_ENDPOINTS = 1000;

const settle = z.enum(["before", "before-idempotent", "after", "deferred"]);

function pathProblem(path: string): string | undefined {
  if (!path.startsWith("/")) return "must start with /";
  if (/\p{Cs}/u.test(path)) return "is not valid Unicode";
  if (/[?#]/.test(path)) return "must not have a query string or a fragment";
  if (/[{}]/.test(path)) return "writes a parameter as :name, not {name}";
  if (path.replace(/\/\*$/, "").includes("*")) return "takes * only as its whole last segment";
  if (/%[0-9a-f]{2}/i.test(path)) return "must be written without percent-escapes";
  const segments = path.slice(1).split("/");
  if (segments.some((part) => part.startsWith(":") && !/^:[\w-]+$/.test(part)))
    return "takes :name only as a whole segment";
  return segments.map((part, i) => segmentProblem(part, i === segments.length - 1)).find(Boolean);
}

export const endpointSchema = z
  .object({
    method: z.string().trim().toUpperCase().pipe(z.enum(METHODS)),
    path: z
      .string()
      .trim()
      .max(500)
      .superRefine((path, context) => {
        const problem = pathProblem(path);
        if (problem) context.addIssue({ code: "custom", message: `the path ${problem}` });
      }),
    usdPrice: usdField,
    description: z.string().trim().max(500).nullish(),
    settle: settle.nullish(),
    embargoUntil: timeField
      .refine((time) => time.getTime() > Date.now(), "is in the past, so its key is already public")
      .nullish(),
    ...chargingFields,
  })
  .superRefine(checkCharging)
  .transform(({ method, path, usdPrice, ...rest }): Endpoint => ({
    method,
    path,
    ...toCharging(rest),
    price: usdPrice,
    description: rest.description || null,
    settle: rest.settle ?? null,
    embargoUntil: rest.embargoUntil ?? null,
  }));

/** Equal for two endpoints that match the same requests. */
export function shapeOf({ method, path }: Pick<Endpoint, "method" | "path">): string {
  return `${method} ${String(path).replace(/\/:[^/]+/g, "/:")}`;
}

const endpoints = z
  .array(endpointSchema)
  .max(MAX_ENDPOINTS)
  .superRefine(checkPlans)
  .superRefine((list, context) => {
    const shapes = list.map(shapeOf);
    for (const [i, shape] of shapes.entries()) {
      if (shapes.indexOf(shape) < i)
        context.addIssue({
          code: "custom",
          path: [i, "path"],
          message: "this method and path are listed twice",
        });
    }
  });

const headers = z
  .record(
    z.string(),
    z
      .string()
      .max(8192)
      .regex(/^[\t -~]*$/, "a header value must be printable ASCII on one line"),
  )
  .superRefine((record, context) => {
    const names = Object.keys(record);
    if (names.length > 50) context.addIssue({ code: "custom", message: "at most 50 headers" });
    for (const name of names) {
      if (/^[\w!#$%&'*+.^`|~-]{1,100}$/.test(name) && !isConnectionHeader(name.toLowerCase())) continue;
      context.addIssue({
        code: "custom",
        path: [name],
        message: "this is not a header name that can be set",
      });
    }
  });

const fields = z.object({
  name: labelField.min(1, "must not be empty"),
  baseUrl: urlField.refine(
    (url) => !url.search && !url.hash,
    "must not have a query string or a fragment; put secrets in headers",
  ),
  merchantWallet: z.string().max(200),
  network: networkField,
  merchantWallets: z
    .record(networkField, z.string().max(200))
    .nullish()
    .describe("Your addresses on other networks, by network. Each route is then offered on those too"),
  token: z
    .string()
    .max(100)
    .nullish()
    .describe("The dollar token to be paid in, by symbol or address. The network's first by default"),
  endpoints,
  headers: headers.nullish(),
  settle: settle.optional(),
  maxExposureUsd: usdField
    .optional()
    .describe("With deferred settlement, the most that one payer may owe. $1 by default"),
  timeoutSeconds: z.int().min(1).max(240).optional(),
  listed: z.boolean().optional(),
  freeTier: settingsSchema.nullish(),
  signOffers: z
    .boolean()
    .optional()
    .describe("Sign each offer and receipt, with a key that is made for this API"),
});

export const newApiSchema = fields;
export const apiChangeSchema = fields.partial();
export const pricingSchema = z.object({ endpoints });

export type NewApi = z.output<typeof newApiSchema>;
export type ApiChange = z.output<typeof apiChangeSchema>;
