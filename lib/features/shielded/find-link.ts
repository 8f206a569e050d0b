import { and, desc, eq, inArray, isNull, or, type SQL } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { notFound } from "@/lib/core/http/errors";
import { beforeCursor, type PageQuery, toPage } from "@/lib/core/http/paging";
import { authorizationKey } from "@/lib/core/rails/rail";
import type { LinkListView, LinkView, ProofInputView } from "@/lib/protocol/shielded/api";
import { readDeposits } from "./approval";
import { type Owner, ownedBy } from "./owner";
import { amountView, type Pool, poolById, poolsOf } from "./pools";
import { readProofInput } from "./proof-input";
import { readStanding } from "./standing";
import { type Link, shieldedDeposits as deposits, shieldedLinks as links } from "./tables";

/** A stranger's copy of a precommitment has another depositor, so it funds no link. */
export function depositOfLink(link: Link | typeof links): SQL | undefined {
  return and(
    eq(deposits.pool, link.pool),
    eq(deposits.precommitment, link.precommitment),
    eq(deposits.depositor, link.depositor),
    eq(deposits.value, link.value),
  );
}

export async function toLinkViews(db: Db, pool: Pool, rows: Link[]): Promise<LinkView[]> {
  if (rows.length === 0) return [];
  // The time is read first, so that a link cannot look expired because its deposit was read too early.
  const { current, timestamp } = await readStanding(db, pool);
  const made = await readDeposits(db, or(...rows.map(depositOfLink)));
  return rows.map(({ id, network, value, precommitment, depositor, keyId, validBefore, createdAt }) => {
    const deposit = made.find(
      (one) => one.precommitment === precommitment && one.depositor === depositor && one.value === value,
    );
    const { amount, amountUsd } = amountView(pool, value);
    return {
      id,
      status: deposit ? "funded" : current && validBefore <= timestamp ? "expired" : "funding",
      network,
      pool: pool.pool,
      amount,
      amountUsd,
      precommitment: String(precommitment),
      depositor,
      keyId,
      depositIndex: deposit?.index ?? null,
      label: deposit ? String(deposit.label) : null,
      approval: deposit?.approval ?? null,
      transaction: deposit?.transaction ?? null,
      createdAt: createdAt.toISOString(),
    };
  });
}

export async function toLinkView(db: Db, pool: Pool, link: Link): Promise<LinkView> {
  const [view] = (await toLinkViews(db, pool, [link])) as [LinkView];
  return view;
}

export async function listLinks(core: Core, owner: Owner, query: PageQuery): Promise<LinkListView> {
  const pools = poolsOf(core);
  const served = inArray(
    links.pool,
    pools.map(({ id }) => id),
  );
  const rows = await core.db
    .select()
    .from(links)
    .where(and(ownedBy(links, owner), served, beforeCursor(links.id, query)))
    .orderBy(desc(links.id))
    .limit(query.limit + 1);
  const { items, nextCursor } = toPage(rows, query);
  const views = await Promise.all(
    pools.map((pool) =>
      toLinkViews(
        core.db,
        pool,
        items.filter((link) => link.pool === pool.id),
      ),
    ),
  );
  return { links: views.flat().toSorted((a, b) => (a.id < b.id ? 1 : -1)), nextCursor };
}

/** A link that a wallet funded without signing in has no owner, and its id is enough. */
export async function showLink(core: Core, owner: Owner | null, id: string): Promise<LinkView> {
  const { pool, link } = await requireLink(
    core,
    id,
    or(isNull(links.account), owner ? ownedBy(links, owner) : undefined),
  );
  return toLinkView(core.db, pool, link);
}

/** It holds only what the chain shows, so it is given to whoever has the id. */
export async function linkProofInput(core: Core, id: string): Promise<ProofInputView> {
  const { pool, link } = await requireLink(core, id);
  return readProofInput(core, pool, depositOfLink(link), "This link's deposit has not reached the pool.");
}

async function requireLink(core: Core, id: string, allowed?: SQL): Promise<{ pool: Pool; link: Link }> {
  const [link] = await core.db
    .select()
    .from(links)
    .where(and(eq(links.id, id), allowed));
  const pool = link && poolById(core, link.pool);
  if (!link || !pool) throw notFound("link");
  return { pool, link };
}

/** The authorizations that links were funded with. The audit must find a record of each one that we sent. */
export async function linkAuthorizations(db: Db, network: string): Promise<string[]> {
  const rows = await db
    .select({ asset: links.asset, payer: links.depositor, nonce: links.nonce })
    .from(links)
    .where(eq(links.network, network));
  return rows.map((row) => authorizationKey(row));
}
