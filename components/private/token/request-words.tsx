import type { ReactNode } from "react";
import { isAddressEqual, type Address } from "viem";
import { shorten } from "@/components/ui/address";
import { Badge } from "@/components/ui/badge";
import { tokenAmount } from "@/components/wallet/assets";
import type { Outcome } from "@/lib/protocol/confidential/requests";
import type { TokenRequest } from "./read-requests";
import type { Confidential } from "./read-token";

/** What a request is, from one holder's side. */
export function requestName({ kind, from, to }: TokenRequest, asset: Confidential, holder: Address): string {
  if (kind === "viewer") return "Set view key";
  if (kind === "mint") return asset.underlying ? "Wrap" : "Mint";
  if (kind === "burn") return asset.underlying ? "Unwrap" : "Burn";
  const noun = kind === "authorized" ? "Payment" : "Transfer";
  return isAddressEqual(to, holder) ? `${noun} from ${shorten(from)}` : `${noun} to ${shorten(to)}`;
}

/** `null` for a request that moves nothing. */
export function requestAmount({ kind, value }: TokenRequest, { token }: Confidential): string | null {
  if (kind === "viewer") return null;
  return kind === "encrypted" ? "Encrypted" : tokenAmount(value, token);
}

export function OutcomeBadge({ outcome }: { outcome: Outcome }): ReactNode {
  if (outcome === "pending") return <Badge tone="warning">Waiting</Badge>;
  if (outcome === "done") return <Badge tone="success">Done</Badge>;
  if (outcome === "released" || outcome === "expired") return <Badge>Cancelled</Badge>;
  return <Badge tone="danger">Failed</Badge>;
}
