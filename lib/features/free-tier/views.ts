import type { FreeTierLimits } from "@/lib/protocol/gate/free-tier";

export type FreeTierSettingsView = FreeTierLimits & {
  /** The key itself is never shown again. */
  hasJwtKey: boolean;
  walletSignature: boolean;
};

export type FreeTierView = FreeTierSettingsView & {
  id: string;
  /** Set for a hosted API's tier. */
  apiId: string | null;
  /** Set for one that a seller's own server counts here. */
  name: string | null;
  /** Free calls, and buyers who made them, in this period. */
  used: number;
  buyers: number;
  resetsAt: string | null;
};

export type FreeBuyerView = { buyerId: string; used: number; remaining: number; lastUsedAt: string };
