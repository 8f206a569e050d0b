import { and, eq, isNull, sql } from "drizzle-orm";
import { batched } from "@/lib/core/async/batch";
import { oncePer } from "@/lib/core/async/memoize";
import type { Core } from "@/lib/core/core";
import { notFound } from "@/lib/core/http/errors";
import { freeTiers } from "@/lib/features/free-tier/tables";
import { findApi } from "./find-api";
import { type Api, apis } from "./tables";

const MAX_KEPT = 1000;

const readerOf = oncePer(({ db }: Core) => {
  // `xmin` changes with every write to a row. Endpoints are only ever written together with their API.
  const versions = db
    .select({ id: apis.id, version: sql<string>`concat(${apis}.xmin, ' ', ${freeTiers}.xmin)` })
    .from(apis)
    .leftJoin(freeTiers, eq(freeTiers.apiId, apis.id))
    .where(and(sql`${apis.id} = any(${sql.placeholder("ids")})`, isNull(apis.deletedAt)))
    .prepare("api_versions");
  const kept = new Map<string, { version: string; api: Api }>();

  const load = async (id: string, version: string): Promise<Api> => {
    const known = kept.get(id);
    if (known?.version === version) return known.api;
    const api = await findApi(db, id);
    kept.delete(id);
    if (kept.size >= MAX_KEPT) kept.delete(kept.keys().next().value as string);
    kept.set(id, { version, api });
    return api;
  };

  const versionOf = batched(1000, async (ids: string[]): Promise<(string | undefined)[]> => {
    const rows = await versions.execute({ ids: [...new Set(ids)] });
    const byId = new Map(rows.map(({ id, version }) => [id, version]));
    return ids.map((id) => byId.get(id));
  });
  return { versionOf, load };
});

/**
 * An API as it stands now: the database is asked every time, so a change on one replica holds on the next request
 * to any other. The whole of it is read only when it has changed. Requests share the result, and must not alter it.
 */
export async function currentApi(core: Core, id: string): Promise<Api> {
  const { versionOf, load } = readerOf(core);
  const version = await versionOf(id);
  if (version === undefined) throw notFound("API");
  return load(id, version);
}
