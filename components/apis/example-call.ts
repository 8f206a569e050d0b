import type { ApiView } from "@/lib/features/paywall/views";

export type ExampleCall = { method: string; url: string };

/** A request that one of the API's routes matches: a paid one, and a GET, where there is a choice. */
export function exampleCall({ url, endpoints }: ApiView): ExampleCall {
  const paid = endpoints.filter(({ usdPrice }) => usdPrice > 0);
  const { method = "GET", path = "/" } =
    paid.find((route) => route.method === "GET") ?? paid[0] ?? endpoints[0] ?? {};
  return {
    method: method === "ANY" ? "GET" : method,
    url: url + path.replace(/\/:\w+/g, "/1").replace(/\*$/, "example"),
  };
}
