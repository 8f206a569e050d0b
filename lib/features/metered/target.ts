import type { Core } from "@/lib/core/core";
import { InvalidUrlError, parseTargetUrl } from "@/lib/core/egress/url";
import { ApiError } from "@/lib/core/http/errors";

export type Target = {
  url: URL;
  /** Set for an API hosted here, which is called in this process. `path` is as the caller wrote it. */
  hosted?: { apiId: string; path: string };
};

export function hostedTarget({ config }: Core, apiId: string, path: string, search: string): Target {
  const url = new URL(config.origin);
  url.pathname = `/relay/${encodeURIComponent(apiId)}${path}`;
  url.search = search;
  return { url, hosted: { apiId, path } };
}

export function toTarget({ config }: Core, text: string, base?: URL): Target {
  try {
    const url = parseTargetUrl(text, base);
    const [, apiId, path = ""] =
      (url.origin === config.origin && /^\/relay\/([^/]+)(.*)$/.exec(url.pathname)) || [];
    return { url, hosted: apiId ? { apiId, path } : undefined };
  } catch (error) {
    if (!(error instanceof InvalidUrlError)) throw error;
    throw new ApiError(400, "invalid_url", `${base ? "The target's redirect" : "url"}: ${error.message}.`);
  }
}

/** Reads `?url=…`. People often leave that URL unescaped, so other parameters are taken to be the target's own. */
export function targetFromQuery(core: Core, search: string): Target {
  if (/^\?url=https?:\/\/[^&]*\?/i.test(search)) return toTarget(core, search.slice("?url=".length));
  const pairs = search.slice(1).split("&");
  const named = pairs.findIndex((pair) => pair.startsWith("url="));
  const text = new URLSearchParams(pairs[named] ?? "").get("url");
  if (!text) throw new ApiError(400, "invalid_url", "Name the URL to call: /metered/x?url=https://….");
  const target = toTarget(core, text);
  const others = pairs.filter((pair, i) => pair && i !== named);
  if (others.length > 0)
    target.url.search = [target.url.search.slice(1), ...others].filter(Boolean).join("&");
  return target;
}
