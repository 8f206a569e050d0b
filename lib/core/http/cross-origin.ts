import { ApiError } from "./errors";
import { header, type Incoming } from "./message";

const READS = ["GET", "HEAD", "OPTIONS"];

/**
 * A browser adds no credential of ours by itself, as there is no cookie. This also keeps another site's forms off the
 * routes that need none, and holds if a proxy in front adds one. Programs send neither header, and pass.
 */
export function refuseCrossOriginChange(ownOrigin: string, request: Incoming): void {
  if (READS.includes(request.method) || !isCrossOrigin(ownOrigin, request)) return;
  throw new ApiError(
    403,
    "cross_origin",
    `A page on another origin than ${ownOrigin} cannot call this route. Call it from a server.`,
  );
}

function isCrossOrigin(ownOrigin: string, { headers }: Incoming): boolean {
  const site = header(headers, "sec-fetch-site");
  if (site !== undefined) return site !== "same-origin" && site !== "none";
  // Browsers leave that header out over plain HTTP, except to localhost.
  const origin = header(headers, "origin");
  if (origin === undefined || origin === ownOrigin) return false;
  return !URL.canParse(origin) || new URL(origin).host !== header(headers, "host");
}
