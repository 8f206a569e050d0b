import { useInstance } from "@/components/api/instance";
import type { ApiView } from "@/lib/features/paywall/views";

/** An API's addresses beside its first, on the networks that this instance still serves. */
export function useOtherWallets({ merchantWallets }: ApiView): [network: string, address: string][] {
  return useInstance().allNetworks.flatMap(({ id }) =>
    merchantWallets[id] ? [[id, merchantWallets[id]]] : [],
  );
}
