import { and, eq, gt, isNull, sql } from "drizzle-orm";
import type { Address } from "viem";
import { batched } from "../async/batch";
import { oncePer } from "../async/memoize";
import type { Core } from "../core";
import { isStale, NOW } from "../db/columns";
import { ApiError } from "../http/errors";
import { bearerToken, header, type Incoming } from "../http/message";
import type { Guard } from "../http/route";
import { hashCredential, isCredential } from "../vault/credential";
import { recordAction } from "./record-action";
import { serviceKeys, sessions } from "./tables";

export type Account = {
  address: Address;
  /** Only a session carries admin rights. */
  admin: boolean;
  /** The id of the session or service key that the request came with. */
  credentialId: string;
  via: "session" | "service_key";
};

const record: Guard<Account>["record"] = ({ db }, caller, action) => recordAction(db, caller, action);

/** A signed-in wallet, or one of its service keys. Credentials are read on every request, never cached. */
export const account: Guard<Account> = { access: "account", record, authenticate };

/** A signed-in wallet only: for what a leaked service key must not be able to do. */
export const session: Guard<Account> = {
  access: "session",
  record,
  authenticate: async (core, request) => {
    const caller = await authenticate(core, request);
    if (caller.via === "session") return caller;
    throw new ApiError(403, "session_required", "A service key cannot do this. Sign in with your wallet.");
  },
};

export const admin: Guard<Account> = {
  access: "admin",
  record,
  authenticate: async (core, request) => {
    const caller = await session.authenticate(core, request);
    if (caller.admin) return caller;
    throw new ApiError(403, "admin_required", "Only the wallets in METERLOCK_ADMINS can do this.");
  },
};

async function authenticate(core: Core, { headers }: Incoming): Promise<Account> {
  const secret = bearerToken(headers) ?? header(headers, "x-service-key") ?? "";
  const found = isCredential("session", secret)
    ? await findSession(core, secret)
    : isCredential("serviceKey", secret) && (await findServiceKey(core, secret));
  if (found) return found;
  const cause = secret ? "The token or key is unknown, expired or revoked." : "This route needs an account.";
  throw new ApiError(
    401,
    "unauthorized",
    `${cause} Send a Bearer token from /v1/auth/login, or X-Service-Key: sk_live_….`,
    {
      headers: { "www-authenticate": "Bearer" },
    },
  );
}

async function findSession({ db, config }: Core, secret: string): Promise<Account | undefined> {
  const [row] = await db
    .select()
    .from(sessions)
    .where(and(eq(sessions.tokenHash, hashCredential(secret)), gt(sessions.expiresAt, NOW)));
  if (!row) return undefined;
  if (isStale(row.lastUsedAt))
    await db.update(sessions).set({ lastUsedAt: NOW }).where(eq(sessions.id, row.id));
  return {
    address: row.account,
    admin: config.admins.includes(row.account),
    credentialId: row.id,
    via: "session",
  };
}

type ServiceKey = typeof serviceKeys.$inferSelect;

/** Every `/verify` brings one, so requests that arrive together share a query. */
const serviceKeyReader = oncePer(({ db }: Core) => {
  const live = db
    .select()
    .from(serviceKeys)
    .where(
      and(sql`${serviceKeys.secretHash} = any(${sql.placeholder("hashes")})`, isNull(serviceKeys.revokedAt)),
    )
    .prepare("live_service_keys");
  return batched(1000, async (hashes: string[]): Promise<(ServiceKey | undefined)[]> => {
    const rows = await live.execute({ hashes: [...new Set(hashes)] });
    for (const { id, lastUsedAt } of rows)
      if (isStale(lastUsedAt))
        await db.update(serviceKeys).set({ lastUsedAt: NOW }).where(eq(serviceKeys.id, id));
    const byHash = new Map(rows.map((row) => [row.secretHash, row]));
    return hashes.map((hash) => byHash.get(hash));
  });
});

async function findServiceKey(core: Core, secret: string): Promise<Account | undefined> {
  const row = await serviceKeyReader(core)(hashCredential(secret));
  if (!row) return undefined;
  return { address: row.account, admin: false, credentialId: row.id, via: "service_key" };
}
