import { account } from "@/lib/core/auth/guards";
import { json } from "@/lib/core/http/message";
import { pageQuery } from "@/lib/core/http/paging";
import { type Route, route } from "@/lib/core/http/route";
import { findKey, listKeys, toKeyView } from "./find-key";
import { limitsSchema } from "./limits";
import { readBalances, toBalanceView } from "./read-balance";
import { readUsage } from "./read-usage";
import { registerKey, revokeKey, updateKey } from "./save-key";
import { keyBudget } from "./spender";
import { withdraw, withdrawalSchema } from "./withdraw";

/** What an owner does with their keys. `{key}` is a key's id or the key itself. */
export const keyRoutes: Route[] = [
  route({
    method: "POST",
    path: "/metered/register",
    summary: "Make a metered key with its own wallet. The key is shown once",
    guard: account,
    cors: true,
    status: 201,
    body: limitsSchema,
    handle: async ({ core, caller, body }) => {
      const { key, apiKey } = await registerKey(core, caller.address, body);
      return json({ ...(await toKeyView(core, key)), apiKey }, 201);
    },
  }),
  route({
    method: "GET",
    path: "/metered/keys",
    summary: "Your metered keys",
    guard: account,
    cors: true,
    query: pageQuery,
    handle: async ({ core, caller, query }) => {
      const { items, nextCursor } = await listKeys(core, caller.address, query);
      return json({ keys: items, nextCursor });
    },
  }),
  route({
    method: "GET",
    path: "/metered/keys/{key}",
    summary: "One metered key",
    guard: account,
    cors: true,
    handle: async ({ core, caller, params }) =>
      json(await toKeyView(core, await findKey(core.db, caller.address, params.key))),
  }),
  route({
    method: "PATCH",
    path: "/metered/keys/{key}",
    summary: "Change a key's label or limits. null clears a limit; 0 means spend nothing",
    guard: account,
    cors: true,
    body: limitsSchema,
    handle: async ({ core, caller, params, body }) =>
      json(await toKeyView(core, await updateKey(core, caller.address, params.key, body))),
  }),
  route({
    method: "DELETE",
    path: "/metered/keys/{key}",
    summary: "Revoke a key. Its funds can still be withdrawn",
    guard: account,
    cors: true,
    handle: async ({ core, caller, params }) =>
      json(await toKeyView(core, await revokeKey(core, caller.address, params.key))),
  }),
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
    path: "/metered/keys/{key}/withdraw",
    summary: "Withdraw from a key's wallet. It needs no gas",
    guard: account,
    cors: true,
    body: withdrawalSchema,
    handle: async ({ core, caller, params, body }) =>
      json(await withdraw(core, await findKey(core.db, caller.address, params.key), body)),
  }),
];
