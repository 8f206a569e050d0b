import type { ImportView } from "@/lib/features/paywall/views";
import type { EndpointDraft } from "./endpoint-draft";

export type Operation = ImportView["endpoints"][number];

/** Equal for two routes that match the same requests, whatever their parameters are called. */
export function routeShape({ method, path }: { method: string; path: string }): string {
  return `${method} ${path.trim().replace(/\/:[^/]+/g, "/:")}`;
}

/** Adds imported routes to the editor's. One that is already there takes only the new price; blank rows go. */
export function mergeRoutes(current: EndpointDraft[], imported: EndpointDraft[]): EndpointDraft[] {
  const prices = new Map(imported.map((route) => [routeShape(route), route.usdPrice]));
  const listed = new Set(current.map(routeShape));
  return [
    ...current
      .filter(({ path }) => path.trim() !== "")
      .map((route) => ({ ...route, usdPrice: prices.get(routeShape(route)) ?? route.usdPrice })),
    ...imported.filter((route) => !listed.has(routeShape(route))),
  ];
}
