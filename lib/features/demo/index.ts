import type { Config } from "@/lib/core/config/config";
import type { Feature } from "@/lib/core/feature";
import { ApiError } from "@/lib/core/http/errors";
import { header, type Incoming, json } from "@/lib/core/http/message";
import { anyone, route } from "@/lib/core/http/route";
import { ensureDemo } from "./ensure-demo";
import { drip, faucetSchema } from "./faucet";
import { fundFloat } from "./fund-float";

/** The faucet and the demo wallet. Production does not mount this. */
export function demo(local: NonNullable<Config["local"]>): Feature {
  return {
    start: fundFloat,
    routes: [
      route({
        method: "POST",
        path: "/v1/faucet",
        summary: "Get test tokens and gas. Local mode only",
        guard: anyone,
        cors: true,
        body: faucetSchema,
        handle: async ({ core, body }) => json(await drip(core, body)),
      }),
      route({
        method: "GET",
        path: "/v1/demo",
        summary: "The demo wallet, API and key. Local mode only",
        guard: anyone,
        handle: async ({ core, request }) => {
          refuseOtherSites(core.config, request);
          return json(await ensureDemo(core, local));
        },
      }),
    ],
  };
}

/** The demo wallet is an admin, so a web page must not get it by pointing its own name at loopback, or through our proxies. */
function refuseOtherSites({ origin }: Config, { headers }: Incoming): void {
  const host = header(headers, "host") ?? "";
  const ours = host === new URL(origin).host || /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/.test(host);
  if (!ours || header(headers, "via")?.includes("meterlock")) {
    throw new ApiError(403, "forbidden", `The demo wallet is only given to a direct request for ${origin}.`);
  }
}
