import { sessionStore } from "@/components/api/session";

/**
 * The secrets of keys made on this page, by key id, so that a first test call needs no pasting.
 * They stay in memory only: a reload or a sign-out forgets them.
 */
export const freshSecrets = new Map<string, string>();

sessionStore.subscribe(() => freshSecrets.clear());
