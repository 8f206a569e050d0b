import { account } from "@/lib/core/auth/guards";
import type { Core } from "@/lib/core/core";
import { created, json, type Reply } from "@/lib/core/http/message";
import { pageQuery } from "@/lib/core/http/paging";
import { type Route, route } from "@/lib/core/http/route";
import { findKey, listKeys, toKeyView } from "./find-key";
import { keySettingsSchema } from "./limits";
import { registerKey, revokeKey, rotateKey, updateKey } from "./save-key";
import type { MeteredKey } from "./tables";

/** What an owner does with their keys. `{key}` is a key's id or the key itself. */
export const keyRoutes: Route[] = [
  route({
    method: "POST",
    path: "/metered/register",
    summary: "Make a metered key with its own wallet. The key is shown once",
    guard: account,
    action: "key.create",
    cors: true,
    status: 201,
    body: keySettingsSchema,
    handle: async ({ core, caller, body }) => {
      const { key, apiKey } = await registerKey(core, caller.address, body);
      return created({ ...(await toKeyView(core, key)), apiKey });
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
    action: "key.update",
    cors: true,
    body: keySettingsSchema,
    handle: async ({ core, caller, params, body }) =>
      changed(core, await updateKey(core, caller.address, params.key, body)),
  }),
  route({
    method: "DELETE",
    path: "/metered/keys/{key}",
    summary: "Revoke a key. Its funds can still be withdrawn",
    guard: account,
    action: "key.revoke",
    cors: true,
    handle: async ({ core, caller, params }) =>
      changed(core, await revokeKey(core, caller.address, params.key)),
  }),
  route({
    method: "POST",
    path: "/metered/keys/{key}/rotate",
    summary: "Replace a key's secret and keep its wallet. The old secret stops at once",
    guard: account,
    action: "key.rotate",
    cors: true,
    handle: async ({ core, caller, params }) => {
      const { key, apiKey } = await rotateKey(core, caller.address, params.key);
      return changed(core, key, { apiKey });
    },
  }),
];

async function changed(core: Core, key: MeteredKey, extra: object = {}): Promise<Reply> {
  return { ...json({ ...(await toKeyView(core, key)), ...extra }), subject: key.id };
}
