import type { Core } from "@/lib/core/core";
import type { HeaderMap } from "@/lib/core/http/message";
import type { Api } from "./tables";

/** A shorter value, such as `1` or `json`, would match by chance. */
const MIN_SECRET_LENGTH = 8;
const DESCRIBES_BODY = /^content-(type|length|encoding|range)$/;

export async function sealHeaders(
  { vault }: Core,
  apiId: string,
  headers: Record<string, string>,
): Promise<Pick<Api, "headerNames" | "sealedHeaders">> {
  const headerNames = Object.keys(headers);
  return {
    headerNames,
    sealedHeaders: headerNames.length > 0 ? await vault.seal(JSON.stringify(headers), apiId) : null,
  };
}

export async function openHeaders(
  { vault }: Core,
  api: Pick<Api, "id" | "sealedHeaders">,
): Promise<Record<string, string>> {
  if (!api.sealedHeaders) return {};
  const headers = JSON.parse(await vault.open(api.sealedHeaders, api.id)) as Record<string, string>;
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));
}

/** Drops response headers in which the origin echoes a secret. */
export function withoutSecrets(headers: HeaderMap, secrets: Record<string, string>): HeaderMap {
  if (Object.keys(secrets).length === 0) return headers;
  const values = Object.values(secrets)
    .map((value) => value.replace(/^(Bearer|Basic) /i, ""))
    .filter((value) => value.length >= MIN_SECRET_LENGTH);
  return Object.fromEntries(
    Object.entries(headers).filter(
      ([name, value]) =>
        DESCRIBES_BODY.test(name) ||
        !(Object.hasOwn(secrets, name) || values.some((secret) => String(value).includes(secret))),
    ),
  );
}
