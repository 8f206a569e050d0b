import { amountError, toDecimal } from "@/components/ui/typed-amount";
import type { FieldErrors } from "@/components/ui/use-form";
import type { EndpointView } from "@/lib/features/paywall/views";
import { InvalidTimeError, parseUnlockTime } from "@/lib/protocol/timelock/unlock-time";
import {
  chargingBody,
  chargingDraft,
  checkCharging,
  type ChargingBody,
  type ChargingDraft,
} from "./charging-draft";

/** A route as it is typed. `key` keeps a row's identity while others are added and removed. */
export type EndpointDraft = {
  key: number;
  method: string;
  path: string;
  usdPrice: string;
  description: string;
  /** Without it, the route follows the API's setting. */
  settle?: EndpointView["settle"];
  /** Absent while the row has no embargo field. */
  embargoUntil?: string;
  charging: ChargingDraft;
};

export type EndpointBody = Omit<EndpointView, "usdPrice" | keyof ChargingBody> &
  ChargingBody & { usdPrice: string };

let lastKey = 0;

export function endpointDraft({
  method = "GET",
  path = "",
  usdPrice = 0.01,
  description = "",
  settle,
  embargoUntil,
  ...charging
}: Partial<EndpointView> = {}): EndpointDraft {
  return {
    key: ++lastKey,
    method,
    path,
    usdPrice: toDecimal(usdPrice),
    description,
    settle,
    embargoUntil,
    charging: chargingDraft(charging),
  };
}

/** An ISO time, or why the text is none. A blank text has neither. */
export function readEmbargo(text = ""): { time?: string; problem?: string } {
  if (text.trim() === "") return {};
  // A duration would move the embargo at every save.
  if (!/^\s*\d{4}-\d\d-\d\d/.test(text)) return { problem: "Write a time like 2030-01-31 12:00 +01:00." };
  try {
    return { time: parseUnlockTime(text).toISOString() };
  } catch (error) {
    if (error instanceof InvalidTimeError) return { problem: error.message };
    throw error;
  }
}

export function checkEndpoints(drafts: EndpointDraft[]): FieldErrors {
  return Object.fromEntries(
    drafts.flatMap(({ path, usdPrice, embargoUntil, charging }, index) => [
      [
        `endpoints.${index}.path`,
        path.trim().startsWith("/") ? undefined : "Enter a path that starts with /",
      ],
      [`endpoints.${index}.usdPrice`, amountError(usdPrice)],
      [`endpoints.${index}.embargoUntil`, readEmbargo(embargoUntil).problem],
      ...Object.entries(checkCharging(charging)).map(([field, error]) => [
        `endpoints.${index}.${field}`,
        error,
      ]),
    ]),
  );
}

export function endpointsBody(drafts: EndpointDraft[]): EndpointBody[] {
  return drafts.map(({ method, path, usdPrice, description, settle, embargoUntil, charging }) => ({
    method,
    path: path.trim(),
    usdPrice: toDecimal(usdPrice),
    description: description.trim() || undefined,
    settle,
    embargoUntil: readEmbargo(embargoUntil).time,
    ...chargingBody(charging),
  }));
}
