import type { Config } from "@/lib/core/config/config";
import { caution, type Finding } from "./finding";

/** The defaults that suit a trial and not the open internet. */
export function checkExposure({ origin, trustedProxies, admins, guards }: Config): Finding {
  const hasTls = origin.startsWith("https:");
  return caution(
    "Exposure",
    [
      !hasTls && `Offers and sign-in name ${origin}, which has no TLS. Set METERLOCK_ORIGIN.`,
      hasTls &&
        trustedProxies.length === 0 &&
        "Every client shares the TLS proxy's rate limit. Set METERLOCK_TRUSTED_PROXIES.",
      admins.length === 0 && "Nobody can open the admin pages. Set METERLOCK_ADMINS.",
      guards.minPayment === 0n && "A payment can be worth less than its gas. Set METERLOCK_MIN_PAYMENT.",
    ],
    origin,
  );
}
