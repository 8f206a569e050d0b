import { z } from "zod";
import { account } from "@/lib/core/auth/guards";
import { csvReply } from "@/lib/core/http/csv";
import { inField, networkField } from "@/lib/core/http/fields";
import { header, json } from "@/lib/core/http/message";
import { anyone, type Route, route } from "@/lib/core/http/route";
import { requireRail } from "@/lib/core/rails/find-rail";
import { parseAddress } from "@/lib/protocol/address";
import { toRequirementsV2 } from "@/lib/protocol/x402/requirements";
import { quoteExpiry, refusalsAsErrors } from "./answers";
import { bridgeInfo } from "./bridges";
import { checkToken } from "./check-token";
import { listOrders, ORDER_COLUMNS, ordersQuery, readUsage } from "./list-orders";
import { type GoodsFinder, readTarget, settleAhead, settleSchema, targetAcceptField } from "./settle-ahead";
import { preferredWay, toRequirements, waysToPay } from "./ways-to-pay";

const OFFER_SECONDS = 120;

const quoteSchema = z.object({
  targetAccept: targetAcceptField,
  sourceChain: networkField.optional(),
  sourceAsset: z.string().max(100).optional().describe("An address or a symbol"),
});

export function bridgeRoutes(findGoods: GoodsFinder): Route[] {
  return [
    route({
      method: "GET",
      path: "/bridge/info",
      summary: "Where and for what fee a buyer on another chain can pay",
      guard: anyone,
      cors: true,
      query: z.object({
        network: networkField.optional().describe("The seller's, to get the addresses that pay it"),
      }),
      handle: async ({ core, query: { network } }) =>
        json(bridgeInfo(core, network === undefined ? undefined : requireRail(core, network))),
    }),
    route({
      method: "POST",
      path: "/bridge/quote",
      summary: "The entries for a 402's accepts that pay this price through the bridge",
      guard: anyone,
      cors: true,
      body: quoteSchema,
      handle: ({ core, body: { targetAccept, sourceChain: network, sourceAsset: token } }) =>
        refusalsAsErrors(async () => {
          const price = readTarget(core, targetAccept);
          const ways =
            (network ?? token)
              ? [await preferredWay(core, price, { network, token })]
              : (await waysToPay(core, price)).filter((way) => way.target);
          return json({
            accepts: ways.map((way) => toRequirementsV2(toRequirements(way, OFFER_SECONDS))),
            expiresAt: quoteExpiry(),
          });
        }),
    }),
    route({
      method: "POST",
      path: "/bridge/settle",
      summary: "Take a payment on the buyer's chain, pay the seller on theirs, and give a one-use proof",
      guard: anyone,
      cors: true,
      body: settleSchema,
      handle: async ({ core, request, body }) => {
        // A service key is not needed. One that is sent must be good, and the payment is counted under it.
        const caller = request.headers["x-service-key"]
          ? await account.authenticate(core, request)
          : undefined;
        const serviceKeyId = caller?.via === "service_key" ? caller.credentialId : undefined;
        const asker = {
          signal: request.signal,
          idempotencyKey: header(request.headers, "idempotency-key"),
          serviceKeyId,
        };
        return refusalsAsErrors(async () => json(await settleAhead(core, findGoods, body, asker)));
      },
    }),
    route({
      method: "GET",
      path: "/v1/tokens/{network}/{token}",
      summary: "Whether a token can pay, and why",
      guard: anyone,
      cors: true,
      handle: async ({ core, params }) =>
        json(
          await checkToken(
            core,
            requireRail(core, params.network),
            inField("token", () => parseAddress(params.token)),
          ),
        ),
    }),
    route({
      method: "GET",
      path: "/v1/bridge/usage",
      summary: "Your bridged payments, summed for each service key",
      guard: account,
      handle: async ({ core, caller }) => json({ usage: await readUsage(core, caller.address) }),
    }),
    route({
      method: "GET",
      path: "/v1/bridge/payments",
      summary: "Your bridged payments, newest first",
      guard: account,
      query: ordersQuery,
      handle: async ({ core, caller, query }) => {
        if (query.format === "csv")
          return csvReply("bridged-payments.csv", ORDER_COLUMNS, (page) =>
            listOrders(core, caller.address, { ...query, ...page }),
          );
        const { items, nextCursor } = await listOrders(core, caller.address, query);
        return json({ payments: items, nextCursor });
      },
    }),
  ];
}
