import { useMemo, useSyncExternalStore } from "react";
import { createStore } from "@/components/ui/create-store";
import type { NetworkView } from "@/lib/features/instance/views";
import type { PoolId } from "@/lib/protocol/shielded/context";
import { randomSecret } from "@/lib/protocol/shielded/note";
import {
  formatLink,
  formatRequestSecret,
  parseLink,
  parseRequestSecret,
} from "@/lib/protocol/shielded/strings";
import { isPoolOf } from "./pool";
import { readText } from "./read-text";

export type Kind = "link" | "request";

/** Only `text` is needed to reach the money. One that was pasted back in has little else. */
export type Saved = {
  kind: Kind;
  /** A link's fragment, or a request's secret. */
  text: string;
  savedAt: string;
  memo?: string;
  /** In base units: what a link is to be funded with. */
  amount?: string;
  /** The last deposit to a link, unless it surely failed: who made it, and when, in Unix milliseconds. */
  deposit?: { funder: string; at: number };
  /** A request's own quote, or the one that a link was made to pay. */
  quote?: string;
  /** Whether a request's money has left its one-time address, once this browser has begun to move it. */
  forwarded?: boolean;
};

/** Twice the life of a deposit's authorization, which also leaves the chain time to confirm. */
export const MAY_STILL_LAND_MS = 10 * 60_000;

// One entry each, so that two tabs never write over each other's secrets. Signing out leaves them.
const PREFIX = "meterlock.shielded.";
const PARSERS = { link: parseLink, request: parseRequestSecret };
const NONE: Saved[] = [];

function readEntry(key: string): Saved | undefined {
  try {
    const saved = JSON.parse(localStorage.getItem(key) ?? "") as Saved;
    PARSERS[saved.kind](saved.text);
    return saved;
  } catch {
    return undefined;
  }
}

function readAll(): Saved[] {
  return Object.keys(localStorage)
    .flatMap((key) => (key.startsWith(PREFIX) ? (readEntry(key) ?? []) : []))
    .toSorted((a, b) => b.savedAt.localeCompare(a.savedAt));
}

const store = createStore(NONE);

if (typeof window !== "undefined") {
  store.set(readAll());
  window.addEventListener("storage", ({ key }) => {
    if (key === null || key.startsWith(PREFIX)) store.set(readAll());
  });
}

/** Adds a secret, or adds to what is known of it. It throws unless the browser has kept it. */
export function saveSecret(kind: Kind, secret: string, details: Partial<Saved> = {}): Saved {
  const text =
    kind === "link"
      ? formatLink("", parseLink(secret)).replace(/^.*#/, "")
      : formatRequestSecret(parseRequestSecret(secret));
  const saved = { savedAt: new Date().toISOString(), ...readEntry(PREFIX + text), ...details, kind, text };
  try {
    localStorage.setItem(PREFIX + text, JSON.stringify(saved));
  } catch (cause) {
    throw new Error(
      "This browser would not save the secret. Allow this site to store data, then try again.",
      {
        cause,
      },
    );
  }
  store.set(readAll());
  return saved;
}

export function saveNewLink({ chainId, pool }: PoolId, details: Partial<Saved>): Saved {
  return saveSecret("link", formatLink("", { chainId, pool, secret: randomSecret() }), details);
}

export function findSecret(text: string): Saved | undefined {
  return readEntry(PREFIX + text);
}

export function forgetSecret({ text }: Saved): void {
  localStorage.removeItem(PREFIX + text);
  store.set(readAll());
}

/** Newest first. */
export function useAllSecrets(): Saved[] {
  return useSyncExternalStore(store.subscribe, store.get, () => NONE);
}

export function useSecrets(kind: Kind, network: NetworkView): Saved[] {
  const all = useAllSecrets();
  return useMemo(
    () =>
      all.filter((saved) => {
        const { value } = readText(PARSERS[kind], saved.text);
        return saved.kind === kind && value && isPoolOf(network, value);
      }),
    [all, kind, network],
  );
}

export function linkUrl(origin: string, { text }: Saved): string {
  return formatLink(origin, parseLink(text));
}
