import { and, desc, eq, isNull } from "drizzle-orm";
import type { Address } from "viem";
import { z } from "zod";
import { session } from "@/lib/core/auth/guards";
import { serviceKeys } from "@/lib/core/auth/tables";
import type { Core } from "@/lib/core/core";
import { NOW, newId } from "@/lib/core/db/columns";
import { notFound } from "@/lib/core/http/errors";
import { labelField } from "@/lib/core/http/fields";
import { created, json } from "@/lib/core/http/message";
import { beforeCursor, type Page, type PageQuery, pageQuery, toPage } from "@/lib/core/http/paging";
import { type Route, route } from "@/lib/core/http/route";
import { createCredential } from "@/lib/core/vault/credential";
import type { ServiceKeyView } from "./views";

export const serviceKeyRoutes: Route[] = [
  route({
    method: "POST",
    path: "/v1/service-keys",
    summary: "Make a service key, for managing this account from a server. It is shown once",
    guard: session,
    action: "service_key.create",
    status: 201,
    body: z.object({ label: labelField.default("") }),
    handle: async ({ core, caller, body }) =>
      created(await createServiceKey(core, caller.address, body.label)),
  }),
  route({
    method: "GET",
    path: "/v1/service-keys",
    summary: "Your live service keys",
    guard: session,
    query: pageQuery,
    handle: async ({ core, caller, query }) => {
      const { items, nextCursor } = await listServiceKeys(core, caller.address, query);
      return json({ keys: items, nextCursor });
    },
  }),
  route({
    method: "DELETE",
    path: "/v1/service-keys/{id}",
    summary: "Revoke a service key",
    guard: session,
    action: "service_key.revoke",
    handle: async ({ core, caller, params }) => {
      await revokeServiceKey(core, caller.address, params.id);
      return json({ deleted: true });
    },
  }),
];

async function createServiceKey(
  { db }: Core,
  account: Address,
  label: string,
): Promise<ServiceKeyView & { key: string }> {
  const { secret, hash, hint } = createCredential("serviceKey");
  const row = {
    id: newId("svc"),
    account,
    label,
    secretHash: hash,
    hint,
    createdAt: new Date(),
    lastUsedAt: null,
    revokedAt: null,
  };
  await db.insert(serviceKeys).values(row);
  return { ...toView(row), key: secret };
}

async function listServiceKeys(
  { db }: Core,
  account: Address,
  page: PageQuery,
): Promise<Page<ServiceKeyView>> {
  const rows = await db
    .select()
    .from(serviceKeys)
    .where(
      and(
        eq(serviceKeys.account, account),
        isNull(serviceKeys.revokedAt),
        beforeCursor(serviceKeys.id, page),
      ),
    )
    .orderBy(desc(serviceKeys.id))
    .limit(page.limit + 1);
  return toPage(rows.map(toView), page);
}

async function revokeServiceKey({ db }: Core, account: Address, id: string): Promise<void> {
  const revoked = await db
    .update(serviceKeys)
    .set({ revokedAt: NOW })
    .where(and(eq(serviceKeys.id, id), eq(serviceKeys.account, account), isNull(serviceKeys.revokedAt)));
  if (revoked.rowCount === 0) throw notFound("service key");
}

function toView({ id, label, hint, createdAt, lastUsedAt }: typeof serviceKeys.$inferSelect): ServiceKeyView {
  return {
    id,
    label,
    hint,
    createdAt: createdAt.toISOString(),
    lastUsedAt: lastUsedAt?.toISOString() ?? null,
  };
}
