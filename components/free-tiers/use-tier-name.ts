import { useApis } from "@/components/apis/use-apis";
import type { FreeTierView } from "@/lib/features/free-tier/views";

/** A hosted API's tier has no name of its own, and goes by the API's. */
export function useTierName(): (tier: FreeTierView) => string {
  const { data: apis } = useApis();
  return ({ name, apiId }) => name ?? apis?.find((api) => api.apiId === apiId)?.name ?? "Hosted API";
}
