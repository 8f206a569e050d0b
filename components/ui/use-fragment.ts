import { useSyncExternalStore } from "react";

function onHashChange(listener: () => void): () => void {
  window.addEventListener("hashchange", listener);
  return () => window.removeEventListener("hashchange", listener);
}

/** What follows the # of the page's URL, which a browser sends to no server. */
export function useFragment(): string {
  return useSyncExternalStore(onHashChange, () => window.location.hash.slice(1));
}
