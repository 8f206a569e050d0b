import { z } from "zod";
import { usdField } from "@/lib/core/http/fields";
import { subscriptionSchema } from "@/lib/features/passes/schemas";
import type { Endpoint } from "./tables";

/** The fields of an endpoint that charges in some other way than a flat price for each call. */
export const chargingFields = {
  scheme: z
    .enum(["exact", "upto"])
    .nullish()
    .describe("With upto, usdPrice is the most, and the origin reports what was used"),
  assetTransferMethod: z.enum(["eip3009", "permit2"]).nullish(),
  usdPerUnit: usdField.nullish(),
  usdPerOutputUnit: usdField.nullish(),
  subscription: subscriptionSchema.nullish(),
};

type Charging = z.output<z.ZodObject<typeof chargingFields>>;
type Given = Charging & { usdPrice: bigint; settle?: string | null; embargoUntil?: Date | null };

export function toCharging(
  given: Charging,
): Pick<Endpoint, "upto" | "permit2" | "unitPrice" | "outputUnitPrice" | "subscription"> {
  return {
    upto: given.scheme === "upto",
    permit2: given.scheme === "upto" || given.assetTransferMethod === "permit2",
    unitPrice: given.usdPerUnit ?? null,
    outputUnitPrice: given.usdPerOutputUnit ?? null,
    subscription: given.subscription ?? null,
  };
}

export function checkCharging(given: Given, context: z.RefinementCtx): void {
  const upto = given.scheme === "upto";
  const problems: [unknown, keyof Given, string][] = [
    [
      (upto || given.subscription) && given.usdPrice === 0n,
      "usdPrice",
      "must be more than 0 for upto or a subscription",
    ],
    [!upto && given.usdPerUnit != null, "usdPerUnit", 'needs scheme: "upto"'],
    [given.usdPerOutputUnit != null && given.usdPerUnit == null, "usdPerOutputUnit", "needs usdPerUnit too"],
    [upto && given.subscription, "subscription", "has a fixed price, so it cannot go with upto"],
    [
      upto && given.settle?.startsWith("before"),
      "settle",
      "upto is charged after the origin has said what was used",
    ],
    [
      upto && given.embargoUntil,
      "embargoUntil",
      "cannot go with upto, whose charge would tell of the answer",
    ],
    [upto && given.assetTransferMethod === "eip3009", "assetTransferMethod", "upto works over permit2 only"],
  ];
  for (const [applies, field, message] of problems)
    if (applies) context.addIssue({ code: "custom", path: [field], message });
}

/** One pass opens all of a plan's routes, so the cheapest of them would set the price. */
export function checkPlans(endpoints: Endpoint[], context: z.RefinementCtx): void {
  const terms = new Map<string, string>();
  for (const [i, { price, subscription }] of endpoints.entries()) {
    if (!subscription?.plan) continue;
    const own = `${price} ${subscription.seconds} ${subscription.calls}`;
    if (!terms.has(subscription.plan)) terms.set(subscription.plan, own);
    if (terms.get(subscription.plan) === own) continue;
    context.addIssue({
      code: "custom",
      path: [i, "subscription"],
      message: "routes of one plan must have the same price, seconds and calls",
    });
  }
}
