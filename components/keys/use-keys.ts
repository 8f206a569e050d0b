import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { fetchAll } from "@/components/api/fetch-page";
import { ACCOUNT_QUERIES, LIVE_MS } from "@/components/api/use-resource";
import type { MeteredKeyView } from "@/lib/features/metered/views";

export function keyPath(id: string): string {
  return `/metered/keys/${encodeURIComponent(id)}`;
}

/** A label is optional over HTTP. */
export function keyName({ label, hint }: MeteredKeyView): string {
  return label || hint;
}

/** Another key's secret would spend that key's money in this one's name. */
export function keySecretError(typed: string, hint: string): string | undefined {
  const secret = typed.trim();
  const fits = /^rpx_[\w-]+$/.test(secret) && secret.endsWith(hint.slice(-4));
  return fits ? undefined : `Paste this key’s secret, ${hint}`;
}

/** Every key of the account, revoked ones too. */
export function useKeys(): UseQueryResult<MeteredKeyView[]> {
  return useQuery({
    queryKey: [ACCOUNT_QUERIES, "keys"],
    queryFn: () => fetchAll<MeteredKeyView>({ path: "/metered/keys", field: "keys" }),
    refetchInterval: LIVE_MS,
  });
}
