import { keepPreviousData, useQuery, type UseQueryResult } from "@tanstack/react-query";
import { LIVE_MS } from "@/components/api/use-resource";
import { parseLink, parseRequestSecret } from "@/lib/protocol/shielded/strings";
import { holdingOf, positionIn } from "@/lib/sdk/shielded/holding";
import { readFeed } from "@/lib/sdk/shielded/pool";
import { findTrails, remainingIn } from "@/lib/sdk/shielded/trail";
import type { Holding } from "@/lib/sdk/shielded/types";
import type { Pool } from "./pool";
import type { Saved } from "./saved-secrets";

type Secret = Pick<Saved, "kind" | "text">;

/** `empty` counts every deposit to the secret, also those that the rest leaves out. */
export type Held = Holding & { empty: boolean };

/** By each secret's text. */
export type Holdings = Record<string, Held | undefined>;

async function readHoldings(secrets: Secret[], pool: Pool, signal: AbortSignal): Promise<Holdings> {
  if (secrets.length === 0) return {};
  const feed = await readFeed({ url: window.location.origin, signal }, pool);
  const holdings: Holdings = {};
  for (const [index, { kind, text }] of secrets.entries()) {
    const held = kind === "link" ? parseLink(text) : parseRequestSecret(text);
    holdings[text] = {
      ...holdingOf(positionIn(feed, pool, held)),
      empty: findTrails(feed, held).every((trail) => remainingIn(trail) === 0n),
    };
    // Each costs a few hashes, and a long list must not freeze the page.
    if (index % 10 === 9) await new Promise((resolve) => setTimeout(resolve));
  }
  return holdings;
}

/** What secrets hold, worked out here from one reading of the public feed, and again when the pool changes. */
export function useHoldings(secrets: Secret[], pool: Pool): UseQueryResult<Holdings> {
  const { stateRoot, associationRoot, counts } = pool;
  return useQuery({
    queryKey: ["holdings", secrets.map(({ text }) => text), stateRoot, associationRoot, counts],
    queryFn: ({ signal }) => readHoldings(secrets, pool, signal),
    placeholderData: keepPreviousData,
    gcTime: 0,
    refetchInterval: ({ state }) => state.status === "error" && LIVE_MS,
  });
}
