import { ApiError } from "@/lib/core/http/errors";
import { looseSpelling } from "./request-path";
import type { Endpoint } from "./tables";

/**
 * The most specific endpoint for a request. Origins differ on whether `/Report/` is `/report`,
 * so a request that some origin could run as a dearer endpoint costs that endpoint's price.
 * Likewise it is under the latest embargo of them all.
 */
export function matchEndpoint(endpoints: Endpoint[], method: string, segments: string[]): Endpoint {
  const onPath = endpoints.filter((endpoint) => fits(patternOf(endpoint), segments));
  const [best] = onPath.filter((endpoint) => takes(endpoint, method)).toSorted(bySpecificity);
  if (!best) throw unlisted(onPath, method);

  const loose = loosely(segments);
  // A call under a subscription or charged by use may cost nothing at all.
  const least = (endpoint: Endpoint): bigint =>
    endpoint === best && (best.upto || best.subscription) ? 0n : endpoint.price;
  const possible = endpoints
    .filter((other) => (least(other) > least(best) || other.embargoUntil) && bySpecificity(other, best) <= 0)
    // An origin may ignore the method, so a catch-all must not get round an embargo.
    .filter(
      (other) =>
        takes(other, method) ||
        (best.method === "ANY" && other.embargoUntil) ||
        (method === "HEAD" && other.method === "GET"),
    )
    .filter((other) => [loose, [...loose, ""]].some((spelling) => fits(loosely(patternOf(other)), spelling)));
  const dearest = possible.reduce((most, other) => (least(other) > least(most) ? other : most), best);
  const embargoes = possible.flatMap(({ embargoUntil }) => embargoUntil?.getTime() ?? []);
  return embargoes.length > 0 ? { ...dearest, embargoUntil: new Date(Math.max(...embargoes)) } : dearest;
}

function patternOf({ path }: Endpoint): string[] {
  return path.slice(1).split("/");
}

function takes(endpoint: Endpoint, method: string): boolean {
  // TRACE would echo the origin's secret headers.
  return endpoint.method === method || (endpoint.method === "ANY" && method !== "TRACE");
}

function fits(pattern: string[], segments: string[]): boolean {
  const lengthFits =
    pattern.at(-1) === "*" ? segments.length >= pattern.length : segments.length === pattern.length;
  return (
    lengthFits &&
    pattern.every(
      (part, i) => part === "*" || (part.startsWith(":") ? segments[i] !== "" : part === segments[i]),
    )
  );
}

function loosely(segments: string[]): string[] {
  return segments.map(looseSpelling).filter((segment) => segment !== "");
}

/** From the left, a fixed segment beats a `:param`, which beats `*`. Then a named method beats `ANY`. */
function bySpecificity(a: Endpoint, b: Endpoint): number {
  const rank = (endpoint: Endpoint): string =>
    patternOf(endpoint)
      .filter((part) => part !== "")
      .map((part) => (part === "*" ? "3" : part.startsWith(":") ? "2" : "1"))
      .join("");
  return rank(a).localeCompare(rank(b)) || Number(a.method === "ANY") - Number(b.method === "ANY");
}

function unlisted(onPath: Endpoint[], method: string): ApiError {
  if (onPath.length === 0) return new ApiError(404, "not_found", "This API does not offer that path.");
  const allow = [...new Set(onPath.map((endpoint) => endpoint.method))].join(", ");
  return new ApiError(405, "method_not_allowed", `This path takes ${allow}, not ${method}.`, {
    headers: { allow },
  });
}
