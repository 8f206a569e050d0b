import { amountError, toDecimal } from "@/components/ui/typed-amount";
import type { FieldErrors } from "@/components/ui/use-form";
import type { EndpointView } from "@/lib/features/paywall/views";

/** A route as it is typed. `key` keeps a row's identity while others are added and removed. */
export type EndpointDraft = {
  key: number;
  method: string;
  path: string;
  usdPrice: string;
  description: string;
  /** Without it, the route follows the API's setting. */
  settle?: EndpointView["settle"];
};

export type EndpointBody = Omit<EndpointView, "usdPrice"> & { usdPrice: string };

let lastKey = 0;

export function endpointDraft({
  method = "GET",
  path = "",
  usdPrice = 0.01,
  description = "",
  settle,
}: Partial<EndpointView> = {}): EndpointDraft {
  return { key: ++lastKey, method, path, usdPrice: toDecimal(usdPrice), description, settle };
}

export function checkEndpoints(drafts: EndpointDraft[]): FieldErrors {
  return Object.fromEntries(
    drafts.flatMap(({ path, usdPrice }, index) => [
      [
        `endpoints.${index}.path`,
        path.trim().startsWith("/") ? undefined : "Enter a path that starts with /",
      ],
      [`endpoints.${index}.usdPrice`, amountError(usdPrice)],
    ]),
  );
}

export function endpointsBody(drafts: EndpointDraft[]): EndpointBody[] {
  return drafts.map(({ method, path, usdPrice, description, settle }) => ({
    method,
    path: path.trim(),
    usdPrice: toDecimal(usdPrice),
    description: description.trim() || undefined,
    settle,
  }));
}
