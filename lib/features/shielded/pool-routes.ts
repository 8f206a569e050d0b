import { z } from "zod";
import { oncePer } from "@/lib/core/async/memoize";
import { admin } from "@/lib/core/auth/guards";
import type { Core } from "@/lib/core/core";
import { notFound } from "@/lib/core/http/errors";
import { inField } from "@/lib/core/http/fields";
import { json, type Reply } from "@/lib/core/http/message";
import { anyone, type Route, route } from "@/lib/core/http/route";
import { parseAddress } from "@/lib/protocol/address";
import { CIRCUIT_PATH, type RelayedView } from "@/lib/protocol/shielded/api";
import { SECTIONS } from "@/lib/protocol/shielded/feed";
import { IMMUTABLE, serveCircuitFile } from "./circuit-files";
import { decideDeposit, listDeposits, setPolicy } from "./curate";
import { describePool } from "./describe-pool";
import { describePayout, relayHop } from "./hop";
import { type Pool, poolsOf, requirePool } from "./pools";
import { createFeedReader } from "./read-feed";
import { relayExit, type Relaying, relayPayment, relayWithdrawal } from "./relay-spend";
import {
  depositsQuery,
  exitSchema,
  hopSchema,
  paymentSchema,
  policySchema,
  withdrawalSchema,
} from "./schemas";
import { requireCurrent } from "./standing";

const feedsOf = oncePer((core: Core) => oncePer((pool: Pool) => createFeedReader(core.db, pool)));

function binary(body: Buffer, caching: string): Reply {
  return {
    status: 200,
    headers: { "content-type": "application/octet-stream", "cache-control": caching },
    body,
  };
}

/** These take no key, since a key would tie a claim to an account. */
function relayed<Body>(
  name: "withdrawals" | "redemptions" | "payments" | "exits" | "hops",
  summary: string,
  body: z.ZodType<Body>,
  relay: (relaying: Relaying, body: Body) => Promise<RelayedView>,
): Route {
  return route({
    method: "POST",
    path: `/v1/shielded-pools/{network}/${name}` as const,
    summary,
    guard: anyone,
    cors: true,
    rate: "strict",
    body,
    handle: async ({ core, params, request, body: input }) =>
      json(await relay({ core, pool: requirePool(core, params.network), signal: request.signal }, input)),
  });
}

export const poolRoutes: Route[] = [
  route({
    method: "GET",
    path: "/v1/shielded-pools",
    summary: "The shielded pools of this instance",
    guard: anyone,
    cors: true,
    handle: async ({ core }) =>
      json({ pools: await Promise.all(poolsOf(core).map((pool) => describePool(core, pool))) }),
  }),
  route({
    method: "GET",
    path: "/v1/shielded-pools/{network}",
    summary: "A shielded pool: its contracts, roots, crowd, fee and circuit",
    guard: anyone,
    cors: true,
    handle: async ({ core, params }) => json(await describePool(core, requirePool(core, params.network))),
  }),
  route({
    method: "GET",
    path: "/v1/shielded-pools/{network}/feed",
    summary:
      "The head of a pool's feed, in binary, from which a client builds a witness without naming its note",
    guard: anyone,
    cors: true,
    query: z.object({
      whole: z.enum(["true", "false"]).optional().describe("Also carry the first full pages"),
    }),
    handle: async ({ core, params, query }) => {
      const pool = requirePool(core, params.network);
      const standing = await requireCurrent(core, pool);
      return binary(await feedsOf(core)(pool).head(standing, query.whole === "true"), "no-store");
    },
  }),
  route({
    method: "GET",
    path: "/v1/shielded-pools/{network}/feed/{section}/{page}/{key}",
    summary: "A full page of a pool's feed, which never changes under its key",
    guard: anyone,
    cors: true,
    handle: async ({ core, params }) => {
      const pool = requirePool(core, params.network);
      const section = SECTIONS.find((name) => name === params.section);
      if (!section || !/^\d{1,4}$/.test(params.page)) throw notFound("page of the feed");
      return binary(await feedsOf(core)(pool).page(section, Number(params.page), params.key), IMMUTABLE);
    },
  }),
  route({
    method: "GET",
    path: `${CIRCUIT_PATH}/{file}` as const,
    summary: "A file that proving needs: spend.wasm, spend.zkey, verification_key.json or worker.js",
    guard: anyone,
    cors: true,
    query: z.object({ v: z.string().max(100).optional() }),
    handle: ({ core, params, query }) => serveCircuitFile(core, params.file, query.v),
  }),
  relayed(
    "withdrawals",
    "Claim a note, or part of it, with a proof and no gas",
    withdrawalSchema,
    (relaying, body) => relayWithdrawal(relaying, "withdraw", body),
  ),
  relayed("redemptions", "Redeem a note through the payout router", withdrawalSchema, (relaying, body) =>
    relayWithdrawal(relaying, "redeem", body),
  ),
  relayed("payments", "Pay a request with a note", paymentSchema, relayPayment),
  relayed("exits", "Return a note to its depositor, in public", exitSchema, relayExit),
  relayed("hops", "Send a payout on from its stealth address", hopSchema, relayHop),
  route({
    method: "GET",
    path: "/v1/shielded-pools/{network}/payouts/{address}",
    summary: "What a stealth address has been paid, and its hop",
    guard: anyone,
    cors: true,
    handle: async ({ core, params }) => {
      const address = inField("address", () => parseAddress(params.address));
      return json(await describePayout(core, requirePool(core, params.network), address));
    },
  }),
  route({
    method: "GET",
    path: "/v1/admin/shielded-pools/{network}/deposits",
    summary: "A pool's deposits, newest first",
    guard: admin,
    query: depositsQuery,
    handle: async ({ core, params, query }) =>
      json(await listDeposits(core, requirePool(core, params.network), query)),
  }),
  route({
    method: "PUT",
    path: "/v1/admin/shielded-pools/{network}/deposits/{index}",
    summary: "Approve a deposit, or exclude it. An excluded one can only be taken back",
    guard: admin,
    action: "admin.decide_deposit",
    body: z.strictObject({ approved: z.boolean() }),
    handle: async ({ core, params, body }) => ({
      ...json(await decideDeposit(core, requirePool(core, params.network), params.index, body.approved)),
      subject: `${params.network} ${params.index}`,
    }),
  }),
  route({
    method: "PUT",
    path: "/v1/admin/shielded-pools/{network}/policy",
    summary: "Approve a pool's deposits at once, or by hand",
    guard: admin,
    action: "admin.set_deposit_policy",
    body: policySchema,
    handle: async ({ core, params, body }) => {
      await setPolicy(core, requirePool(core, params.network), body.policy);
      return { ...json(body), subject: `${params.network} ${body.policy}` };
    },
  }),
];
