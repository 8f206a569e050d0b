import type { Asset } from "@/components/wallet/assets";
import { ConfidentialError } from "@/lib/protocol/confidential/seal";
import { openBalance, type ViewerKey } from "@/lib/protocol/confidential/viewer";
import type { Holder } from "./read-token";

/** `undefined` unless the key opens the holder's balance as it now stands. */
export function openSealed({ network, token }: Asset, holder: Holder, key: ViewerKey): bigint | undefined {
  const context = { chainId: network.chainId, token: token.address, holder: holder.address };
  try {
    return openBalance(holder.sealed, key.privateKey, context);
  } catch (error) {
    if (error instanceof ConfidentialError) return undefined;
    throw error;
  }
}
