import { allTokens } from "@/lib/core/config/config";
import { z } from "zod";
import type { Core } from "@/lib/core/core";
import { notFound } from "@/lib/core/http/errors";
import { inField, networkField } from "@/lib/core/http/fields";
import { json, type Reply } from "@/lib/core/http/message";
import { anyone, type Route, route } from "@/lib/core/http/route";
import { findRail, requireEvm } from "@/lib/core/rails/find-rail";
import { parseAddress } from "@/lib/protocol/address";
import { checkToken } from "./check-token";
import { quoteExpiry, refusalsAsErrors } from "./answers";
import { readTarget } from "./settle-ahead";
import { preferredWay } from "./ways-to-pay";

const address = z.string().max(200);
const quoteSchema = z.object({
  srcTokenAddress: address.optional(),
  srcNetwork: networkField.optional(),
  dstTokenAddress: address,
  dstNetwork: networkField,
  dstAmount: z.string().max(100),
  recipientAddress: address,
});

/** What AnySpend's middleware asks of its facilitator and of its token directory. */
export const anySpendRoutes: Route[] = [
  route({
    method: "POST",
    path: "/facilitator/quote",
    summary: "What a buyer pays in its own token, as AnySpend's middleware asks it",
    guard: anyone,
    cors: true,
    body: quoteSchema,
    handle: ({ core, body }) =>
      refusalsAsErrors(async () => json({ success: true, data: await quote(core, body) })),
  }),
  ...(["/metadata/{chain}/{token}", "/facilitator/metadata/{chain}/{token}"] as const).map((path) =>
    route({
      method: "GET",
      path,
      summary: "How a token can pay here, as AnySpend's middleware asks it",
      guard: anyone,
      cors: true,
      handle: ({ core, params }) => metadata(core, params.chain, params.token),
    }),
  ),
];

async function quote(core: Core, body: z.output<typeof quoteSchema>): Promise<object> {
  const price = readTarget(core, {
    network: body.dstNetwork,
    asset: body.dstTokenAddress,
    payTo: body.recipientAddress,
    amount: body.dstAmount,
  });
  const { rail, terms, target } = await preferredWay(core, price, {
    network: body.srcNetwork,
    token: body.srcTokenAddress,
  });
  // AnySpend's client signs a transfer under the seller's token and chain, so anything else has to be a permit.
  const transfers = terms.token.signatures.includes("eip3009") && !target && body.srcNetwork !== undefined;
  const permit = rail.offerExtra(terms.token, "eip2612");
  const domain = allTokens(requireEvm(core, rail)).find((one) => one === terms.token)?.domain;
  return {
    paymentAmount: String(terms.amount),
    signatureType: permit && !transfers ? "permit" : "authorization",
    facilitatorAddress: permit?.facilitatorAddress,
    recipient: terms.payTo,
    domain: { ...domain, chainId: rail.network.chainId, verifyingContract: terms.token.address },
    expiresAt: quoteExpiry(),
  };
}

/** AnySpend names a test network by its main one. It goes on to ask a quote for any token said to support a signature, so only listed ones are. */
async function metadata(core: Core, chain: string, text: string): Promise<Reply> {
  const address = inField("token", () => parseAddress(text));
  const family = [
    findRail(core, chain) ?? [],
    core.rails.filter(({ network }) => network.name.startsWith(`${chain.toLowerCase()}-`)),
  ].flat();
  const rail = family.find((candidate) => candidate.findToken(address)) ?? family[0];
  if (!rail) throw notFound("chain");
  const token = rail.findToken(address);
  return json({
    ...(await checkToken(core, rail, address)),
    supportsEip2612: token !== undefined && rail.offerExtra(token, "eip2612") !== undefined,
    supportsEip3009: token !== undefined && rail.offerExtra(token, "eip3009") !== undefined,
  });
}
