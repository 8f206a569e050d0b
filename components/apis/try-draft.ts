import { pathOf } from "@/components/api/paid-call";
import type { PaywallCall } from "@/components/pay/paywall-call";
import type { FieldErrors } from "@/components/ui/use-form";
import type { EndpointView } from "@/lib/features/paywall/views";

/** A call as it is typed. `params` is keyed by the route's own segments, such as `:city` and `*`. */
export type TryDraft = {
  route: EndpointView;
  /** Used when the route takes any method. */
  method: string;
  params: Record<string, string>;
  query: string;
  body: string;
  contentType: string;
};

export function paramsOf({ path }: EndpointView): string[] {
  return [...new Set(path.split("/").filter((segment) => segment === "*" || segment.startsWith(":")))];
}

export function methodOf({ route, method }: TryDraft): string {
  return route.method === "ANY" ? method : route.method;
}

export function takesBody(draft: TryDraft): boolean {
  return !["GET", "HEAD"].includes(methodOf(draft));
}

function paramError(name: string, value = ""): string | undefined {
  if (name === "*") {
    // The browser would resolve these, and call a path outside the route.
    return /(^|\/)\.\.?(\/|$)/.test(value) ? "A path cannot hold . or .. segments" : undefined;
  }
  if (value === "") return "Enter a value";
  return /^\.\.?$|\//.test(value) ? "Enter one path segment, with no /" : undefined;
}

export function checkTry(draft: TryDraft): FieldErrors {
  return {
    ...Object.fromEntries(paramsOf(draft.route).map((name) => [name, paramError(name, draft.params[name])])),
    contentType: /^[ -~]*$/.test(draft.contentType) ? undefined : "Enter a type such as application/json",
  };
}

export function toCall(apiUrl: string, draft: TryDraft): PaywallCall {
  const names = paramsOf(draft.route);
  const path = draft.route.path
    .split("/")
    .flatMap((segment) => (names.includes(segment) ? (draft.params[segment] ?? "").split("/") : segment))
    .map(encodeURIComponent)
    .join("/");
  const url = new URL(apiUrl + path);
  url.search = draft.query.trim();
  return {
    method: methodOf(draft),
    path: pathOf(url.href),
    body: takesBody(draft) && draft.body ? draft.body : undefined,
    contentType: draft.contentType.trim(),
  };
}
