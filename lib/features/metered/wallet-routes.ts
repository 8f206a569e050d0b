import { account } from "@/lib/core/auth/guards";
import { json } from "@/lib/core/http/message";
import { pageQuery } from "@/lib/core/http/paging";
import { type Route, route } from "@/lib/core/http/route";
import { codeSchema } from "@/lib/features/account/check-code";
import { exportKey } from "./export-key";
import { findKey } from "./find-key";
import { depositSchema, prepareDeposit } from "./open-account";
import { readBalances, toBalanceView } from "./read-balance";
import { readUsage } from "./read-usage";
import { keyBudget } from "./spender";
import { withdraw, withdrawalSchema } from "./withdraw";

/** What an owner does with a key's money. */
export const walletRoutes: Route[] = [
  route({
    method: "GET",
    path: "/metered/keys/{key}/balance",
    summary: "A key's balance on each network",
    guard: account,
    cors: true,
    handle: async ({ core, caller, params }) =>
      json(toBalanceView(await readBalances(core, (await findKey(core.db, caller.address, params.key)).id))),
  }),
  route({
    method: "GET",
    path: "/metered/keys/{key}/usage",
    summary: "A key's totals and calls",
    guard: account,
    cors: true,
    query: pageQuery,
    handle: async ({ core, caller, params, query }) => {
      const key = await findKey(core.db, caller.address, params.key);
      return json(await readUsage(core, key.id, keyBudget(key), query));
    },
  }),
  route({
    method: "POST",
    path: "/metered/keys/{key}/deposit-address",
    summary: "The address to deposit to, with the token account or trustline that it needs opened",
    guard: account,
    cors: true,
    body: depositSchema,
    handle: async ({ core, caller, params, body }) =>
      json(await prepareDeposit(core, await findKey(core.db, caller.address, params.key), body)),
  }),
  route({
    method: "POST",
    path: "/metered/keys/{key}/withdraw",
    summary: "Withdraw from a key's wallet. It needs no gas",
    guard: account,
    action: "key.withdraw",
    cors: true,
    body: withdrawalSchema,
    handle: async ({ core, caller, params, body }) => {
      const key = await findKey(core.db, caller.address, params.key);
      return { ...json(await withdraw(core, key, body)), subject: key.id };
    },
  }),
  route({
    method: "POST",
    path: "/metered/keys/{key}/export-key",
    summary: "Get the wallet's private keys, for a one-time code",
    guard: account,
    cors: true,
    rate: "strict",
    body: codeSchema,
    handle: async ({ core, caller, request, params, body }) => {
      const key = await findKey(core.db, caller.address, params.key);
      return json(await exportKey(core, key, { caller, clientIp: request.clientIp, code: body.code }));
    },
  }),
];
