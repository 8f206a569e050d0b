import { optionalAmountError, toDecimal, toOptionalDecimal } from "@/components/ui/typed-amount";
import { optionalCountError, toOptionalCount } from "@/components/ui/typed-count";
import type { FieldErrors } from "@/components/ui/use-form";
import type { EndpointView } from "@/lib/features/paywall/views";
import { inWholeUnits, UNIT_SECONDS, wayOf, type TimeUnit, type Way } from "./charging";

/** A route's way of charging, as it is typed. The fields of the other ways are kept, and not sent. */
export type ChargingDraft = {
  way: Way;
  usdPerUnit: string;
  usdPerOutputUnit: string;
  length: string;
  unit: TimeUnit;
  calls: string;
  plan: string;
  /** How a subscription is paid for. */
  transfer: NonNullable<EndpointView["assetTransferMethod"]>;
};

export type ChargingBody = Pick<EndpointView, "scheme" | "assetTransferMethod" | "subscription"> & {
  usdPerUnit?: string | null;
  usdPerOutputUnit?: string | null;
};

export function chargingDraft(endpoint: Partial<EndpointView>): ChargingDraft {
  const { usdPerUnit, usdPerOutputUnit, subscription, assetTransferMethod } = endpoint;
  const time = subscription?.seconds ? inWholeUnits(subscription.seconds) : undefined;
  return {
    way: wayOf(endpoint),
    usdPerUnit: usdPerUnit === undefined ? "" : toDecimal(usdPerUnit),
    usdPerOutputUnit: usdPerOutputUnit === undefined ? "" : toDecimal(usdPerOutputUnit),
    length: String(time?.length ?? ""),
    unit: time?.unit ?? "day",
    calls: String(subscription?.calls ?? ""),
    plan: subscription?.plan ?? "",
    transfer: (subscription && assetTransferMethod) ?? "eip3009",
  };
}

/** By each field's path within its route. */
export function checkCharging({
  way,
  usdPerUnit,
  usdPerOutputUnit,
  length,
  calls,
}: ChargingDraft): FieldErrors {
  if (way === "upto")
    return {
      usdPerUnit: optionalAmountError(usdPerUnit),
      usdPerOutputUnit: optionalAmountError(usdPerOutputUnit),
    };
  if (way !== "subscription") return {};
  return {
    "subscription.seconds": (length + calls).trim()
      ? optionalCountError(length)
      : "Enter a time, calls or both",
    "subscription.calls": optionalCountError(calls),
  };
}

export function chargingBody(draft: ChargingDraft): ChargingBody {
  switch (draft.way) {
    case "flat":
      return {};
    case "permit2":
      return { assetTransferMethod: "permit2" };
    case "upto":
      return {
        scheme: "upto",
        usdPerUnit: toOptionalDecimal(draft.usdPerUnit),
        usdPerOutputUnit: toOptionalDecimal(draft.usdPerOutputUnit),
      };
    case "subscription": {
      const length = toOptionalCount(draft.length);
      return {
        assetTransferMethod: draft.transfer,
        subscription: {
          seconds: length && length * UNIT_SECONDS[draft.unit],
          calls: toOptionalCount(draft.calls),
          plan: draft.plan.trim() || null,
        },
      };
    }
  }
}
