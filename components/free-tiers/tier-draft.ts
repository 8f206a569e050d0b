import { countError, optionalCountError, toOptionalCount } from "@/components/ui/typed-count";
import type { FieldErrors } from "@/components/ui/use-form";
import type { FreeTierView } from "@/lib/features/free-tier/views";
import type { FreeTierLimits, ResetPeriod } from "@/lib/protocol/gate/free-tier";

export type TierDraft = {
  perBuyerLimit: string;
  resetPeriod: ResetPeriod;
  globalCap: string;
  perIpLimit: string;
  /** One a line. */
  paths: string;
  verifyJwt: boolean;
  /** Blank keeps the key that is saved. */
  jwtKey: string;
  walletSignature: boolean;
};

export type TierBody = FreeTierLimits & { jwtKey?: string | null; walletSignature: boolean };

export function tierDraft(tier?: FreeTierView): TierDraft {
  return {
    perBuyerLimit: String(tier?.perBuyerLimit ?? 5),
    resetPeriod: tier?.resetPeriod ?? "daily",
    globalCap: String(tier?.globalCap ?? ""),
    perIpLimit: String(tier?.perIpLimit ?? ""),
    paths: tier?.paths?.join("\n") ?? "",
    verifyJwt: tier?.hasJwtKey ?? false,
    jwtKey: "",
    walletSignature: tier?.walletSignature ?? false,
  };
}

export function checkTier(draft: TierDraft, tier?: FreeTierView): FieldErrors {
  const lacksKey = draft.verifyJwt && !tier?.hasJwtKey && !draft.jwtKey.trim();
  return {
    perBuyerLimit: countError(draft.perBuyerLimit),
    globalCap: optionalCountError(draft.globalCap),
    perIpLimit: optionalCountError(draft.perIpLimit),
    jwtKey: lacksKey ? "Paste the key that your JWTs verify against" : undefined,
  };
}

export function pathsOf({ paths }: TierDraft): string[] {
  return paths.split("\n").flatMap((line) => line.trim() || []);
}

export function tierBody(draft: TierDraft, tier?: FreeTierView): TierBody {
  const paths = pathsOf(draft);
  return {
    perBuyerLimit: toOptionalCount(draft.perBuyerLimit) ?? 0,
    resetPeriod: draft.resetPeriod,
    globalCap: toOptionalCount(draft.globalCap),
    perIpLimit: toOptionalCount(draft.perIpLimit),
    // An empty list, which the API can set, makes no path free. It must not turn into every path.
    paths: paths.length > 0 || tier?.paths?.length === 0 ? paths : null,
    jwtKey: draft.verifyJwt ? draft.jwtKey.trim() || undefined : null,
    walletSignature: draft.walletSignature,
  };
}
