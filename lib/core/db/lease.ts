import type { SQL } from "drizzle-orm";
import { secondsFromNow } from "./columns";

/** A row is leased to the request working on it. If that process dies, the row is free again after this long. */
export const LEASE_SECONDS = 15;

export function leaseEnd(): SQL {
  return secondsFromNow(LEASE_SECONDS);
}

/** Calls `renew` often enough to keep a lease. Returns the function that stops doing so. */
export function keepLease(renew: () => PromiseLike<unknown>): () => void {
  // A missed renewal needs no handling: every later write checks that the lease is still its own.
  const timer = setInterval(() => void renew().then(undefined, () => {}), (LEASE_SECONDS * 1000) / 3);
  timer.unref();
  return () => clearInterval(timer);
}
