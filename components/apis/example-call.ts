import type { ApiView, EndpointView } from "@/lib/features/paywall/views";

export type ExampleCall = { method: string; url: string };

/** A request that one of the API's routes matches: a paid one, and a GET, where there is a choice. */
export function exampleCall({ url, endpoints }: ApiView): ExampleCall {
  const paid = endpoints.filter(({ usdPrice }) => usdPrice > 0);
  const { method = "GET", path = "/" } =
    paid.find((route) => route.method === "GET") ?? paid[0] ?? endpoints[0] ?? {};
  const example = exampleRequest({ method, path });
  return { method: example.method, url: url + example.path };
}

type Request = Pick<EndpointView, "method" | "path">;

/** A route with its wildcards filled in. */
export function exampleRequest({ method, path }: Request): Request {
  return {
    method: method === "ANY" ? "GET" : method,
    path: path.replace(/\/:\w+/g, "/1").replace(/\*$/, "example"),
  };
}
