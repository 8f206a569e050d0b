import type { EndpointView } from "@/lib/features/paywall/views";
import { callGateway } from "@/lib/sdk/call-gateway";

export type Listed = {
  apiId: string;
  name: string;
  url: string;
  network: string;
  token: string;
  endpoints: EndpointView[];
};

export type Catalogue = { apis: Listed[]; nextCursor: string | null };

export function searchCatalogue(
  gateway: string,
  query: { q?: string; limit: number; cursor?: string },
): Promise<Catalogue> {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return callGateway(gateway, `/v1/catalog?${new URLSearchParams(given)}`);
}
