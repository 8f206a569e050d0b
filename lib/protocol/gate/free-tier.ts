import { periodOf } from "../period";
import { type Buyer, type IdentityChecks, identifyBuyer } from "./identify-buyer";
import type { MaybePromise, Plugin } from "./plugin";

export const RESET_PERIODS = ["none", "daily", "monthly"] as const;
export type ResetPeriod = (typeof RESET_PERIODS)[number];

export type FreeTierLimits = {
  perBuyerLimit: number;
  resetPeriod: ResetPeriod;
  /** Free calls for all buyers together, in a period. */
  globalCap: number | null;
  /** Free calls from one IP address, in a period. Without it, only buyers who could be made up are capped. */
  perIpLimit: number | null;
  /** Patterns such as `/search`, `/users/:id` or `/docs/*`. `null` is every path. */
  paths: string[] | null;
};

export type FreeCall = { remaining: number; total: number; giveBack: () => MaybePromise<void> };

/** Counts one free call against every limit at once, or gives nothing if one has no room or the path is not free. */
export type TakeFreeCall = (buyer: Buyer, path: string) => Promise<FreeCall | undefined>;

/** Unless the seller says otherwise, an address gets as many free calls as this many buyers who merely say who they are. */
const BUYERS_PER_IP = 4;

export function ipLimitFor(
  { perIpLimit, perBuyerLimit }: FreeTierLimits,
  { claimed }: Pick<Buyer, "claimed">,
): number | null {
  return perIpLimit ?? (claimed ? perBuyerLimit * BUYERS_PER_IP : null);
}

/** Names the UTC period that holds `at`. */
export function periodName(resetPeriod: ResetPeriod, at: Date): string {
  return resetPeriod === "none"
    ? "ever"
    : `${resetPeriod} ${periodOf(resetPeriod, at).start.toISOString().slice(0, 10)}`;
}

export function coversPath({ paths }: Pick<FreeTierLimits, "paths">, path: string): boolean {
  // A server that resolves `/docs/../report` would serve a path that is not free.
  if (paths && /(\/|\\|%2f|%5c)(\.|%2e){2}($|[/\\;]|%2f|%5c)/i.test(path)) return false;
  const segments = path.slice(1).split("/");
  return (paths ?? ["*"]).some((pattern) => {
    const parts = pattern.replace(/^\//, "").split("/");
    const lengthFits =
      parts.at(-1) === "*" ? segments.length >= parts.length : segments.length === parts.length;
    return (
      lengthFits &&
      parts.every(
        (part, i) => part === "*" || (part.startsWith(":") ? segments[i] !== "" : part === segments[i]),
      )
    );
  });
}

export function freeTierPlugin(take: TakeFreeCall, checks: IdentityChecks): Plugin {
  return {
    name: "free-tier",
    wantsSignIn: checks.walletSignature,
    beforePaymentCheck: async (request, context) => {
      const buyer = await identifyBuyer(request, context, checks);
      const call = await take(buyer, request.path);
      if (!call) return undefined;
      const { remaining, total, giveBack } = call;
      return {
        skip: true,
        headers: { "x-free-calls-remaining": String(remaining), "x-free-calls-total": String(total) },
        meta: { freeTier: true, buyerId: buyer.id, remaining, total },
        giveBack,
      };
    },
  };
}
