import { and, desc, eq, inArray, or } from "drizzle-orm";
import type { Hex } from "viem";
import type { z } from "zod";
import type { Core } from "@/lib/core/core";
import { newId } from "@/lib/core/db/columns";
import { invalidRequest, notFound } from "@/lib/core/http/errors";
import { beforeCursor, type PageQuery, toPage } from "@/lib/core/http/paging";
import type {
  MatchStatusView,
  RedeemProofInputView,
  RequestListView,
  RequestView,
} from "@/lib/protocol/shielded/api";
import { quoteIdOf } from "@/lib/protocol/shielded/context";
import { formatQuote } from "@/lib/protocol/shielded/strings";
import { readDeposits } from "./approval";
import { readFee } from "./describe-pool";
import { refusal } from "./errors";
import { madeBy, type Owner, ownedBy } from "./owner";
import { amountView, type Pool, poolById, poolsOf, requirePool } from "./pools";
import { readProofInput } from "./proof-input";
import { requireInField } from "./relay-spend";
import { readAmount, type requestSchema } from "./schemas";
import { requireCurrent } from "./standing";
import { type PaymentRequest, shieldedDeposits as deposits, shieldedRequests as requests } from "./tables";

const DAY_SECONDS = 86_400;
const LONGEST_DAYS = 366;

/** A repeat finds the same request. Another account's copy of its precommitment is a request of its own. */
export async function issueRequest(
  core: Core,
  owner: Owner,
  input: z.output<typeof requestSchema>,
): Promise<RequestView> {
  const pool = requirePool(core, input.network);
  const { precommitment, memo } = input;
  requireInField({ precommitment });
  const amount = readAmount(pool, input);
  const now = Math.floor(Date.now() / 1000);
  const asked = input.expiresAt && Math.floor(input.expiresAt.getTime() / 1000);
  const expiresAt = asked ?? now + DAY_SECONDS;
  if (expiresAt <= now || expiresAt > now + LONGEST_DAYS * DAY_SECONDS)
    throw invalidRequest({ path: "expiresAt", message: `must be in the next ${LONGEST_DAYS} days` });

  const quoteId = quoteIdOf(pool, { precommitment, amount, expiresAt: BigInt(expiresAt) });
  const terms = { quoteId, pool: pool.id, precommitment, amount, expiresAt, memo };
  await core.db
    .insert(requests)
    .values({ ...terms, id: newId("spr"), account: owner.account, madeBy: madeBy(owner) })
    .onConflictDoNothing();
  const [row] = await core.db
    .select()
    .from(requests)
    .where(
      and(ownedBy(requests, owner), eq(requests.pool, pool.id), eq(requests.precommitment, precommitment)),
    );
  if (row?.amount !== amount || row.expiresAt !== (asked ?? row.expiresAt))
    throw refusal(
      "precommitment_used",
      "This precommitment has a request on other terms. Make a new secret.",
    );
  const [view] = (await toViews(core, pool, [row])) as [RequestView];
  return view;
}

export async function listRequests(core: Core, owner: Owner, query: PageQuery): Promise<RequestListView> {
  const pools = poolsOf(core);
  const served = inArray(
    requests.pool,
    pools.map(({ id }) => id),
  );
  const rows = await core.db
    .select()
    .from(requests)
    .where(and(ownedBy(requests, owner), served, beforeCursor(requests.id, query)))
    .orderBy(desc(requests.id))
    .limit(query.limit + 1);
  const { items, nextCursor } = toPage(rows, query);
  const views = await Promise.all(
    pools.map((pool) =>
      toViews(
        core,
        pool,
        items.filter((row) => row.pool === pool.id),
      ),
    ),
  );
  return { requests: views.flat().toSorted((a, b) => (a.id < b.id ? 1 : -1)), nextCursor };
}

export async function showRequest(core: Core, owner: Owner, id: string): Promise<RequestView> {
  const named = or(eq(requests.quoteId, id.toLowerCase() as Hex), eq(requests.id, id));
  const [row] = await core.db
    .select()
    .from(requests)
    .where(and(named, ownedBy(requests, owner)));
  const pool = row && poolById(core, row.pool);
  if (!row || !pool) throw notFound("payment request");
  const [view] = (await toViews(core, pool, [row])) as [RequestView];
  return view;
}

export async function readMatchStatus(core: Core, id: string): Promise<MatchStatusView> {
  const { pool, ...quote } = await requireQuote(core, id);
  return (await readMatches(core, pool, [quote.quoteId]))(quote);
}

export async function redeemProofInput(core: Core, id: string): Promise<RedeemProofInputView> {
  const { pool, quoteId } = await requireQuote(core, id);
  const input = await readProofInput(
    core,
    pool,
    eq(deposits.quoteId, quoteId),
    "This request has not been paid.",
  );
  return { ...input, ...(await readFee(pool)) };
}

type Known = Pick<PaymentRequest, "quoteId" | "expiresAt">;

/** A quote that was made without this gateway is known here once it is paid. */
async function requireQuote(core: Core, id: string): Promise<Known & { pool: Pool }> {
  const quoteId = id.toLowerCase() as Hex;
  const [issued] = await core.db.select().from(requests).where(eq(requests.quoteId, quoteId)).limit(1);
  const [paid] = issued ? [] : await readDeposits(core.db, eq(deposits.quoteId, quoteId));
  const pool = poolById(core, (issued ?? paid)?.pool ?? "");
  if (!pool) throw notFound("payment request");
  return { pool, quoteId, expiresAt: issued?.expiresAt ?? Infinity };
}

/** A request has expired when a confirmed block's time says so, since no later block can take its payment. */
async function readMatches(core: Core, pool: Pool, ids: Hex[]): Promise<(quote: Known) => MatchStatusView> {
  const { timestamp } = await requireCurrent(core, pool);
  const paid = new Map(
    (await readDeposits(core.db, inArray(deposits.quoteId, ids))).map((row) => [row.quoteId, row]),
  );
  return ({ quoteId, expiresAt }) => {
    const match = paid.get(quoteId);
    return {
      quoteId,
      status: match ? "paid" : expiresAt <= timestamp ? "expired" : "open",
      network: pool.chain.network.id,
      transaction: match?.transaction ?? null,
      approval: match?.approval ?? null,
    };
  };
}

async function toViews(core: Core, pool: Pool, rows: PaymentRequest[]): Promise<RequestView[]> {
  if (rows.length === 0) return [];
  const matchOf = await readMatches(
    core,
    pool,
    rows.map(({ quoteId }) => quoteId),
  );
  return rows.map((row) => {
    const { id, precommitment, amount, expiresAt, memo, createdAt } = row;
    return Object.assign(matchOf(row), amountView(pool, amount), {
      id,
      quote: formatQuote({
        chainId: pool.chainId,
        pool: pool.pool,
        precommitment,
        amount,
        expiresAt: BigInt(expiresAt),
      }),
      pool: pool.pool,
      precommitment: String(precommitment),
      memo,
      expiresAt: new Date(expiresAt * 1000).toISOString(),
      createdAt: createdAt.toISOString(),
    });
  });
}
