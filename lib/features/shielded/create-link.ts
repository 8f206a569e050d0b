import { and, eq, gt, isNull, ne, type SQL } from "drizzle-orm";
import type { z } from "zod";
import type { Core } from "@/lib/core/core";
import { newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { lock, transact } from "@/lib/core/db/transact";
import { waitUntil } from "@/lib/core/db/wait-until";
import { type ApiError, invalidRequest } from "@/lib/core/http/errors";
import type { Incoming } from "@/lib/core/http/message";
import { limitRequest } from "@/lib/core/http/rate-limit";
import { progressSignal } from "@/lib/core/watcher/watcher";
import { requireGas } from "@/lib/features/facilitator/guard-relayer";
import { invalidKey, type Spender } from "@/lib/features/metered/spender";
import { formatUsd, toUsd } from "@/lib/protocol/money";
import type { LinkView } from "@/lib/protocol/shielded/api";
import { depositNonce } from "@/lib/protocol/shielded/deposit";
import { refusal } from "./errors";
import { toLinkView } from "./find-link";
import { signDepositFromKey, type SignedDeposit } from "./fund-from-key";
import { madeBy, type Owner } from "./owner";
import { type Pool, requirePool } from "./pools";
import { requireInField } from "./relay-spend";
import { type linkSchema, readAmount } from "./schemas";
import { awaitedLinks, depositCall, requireDepositGas, sendDeposits } from "./send-deposits";
import { simulate } from "./simulate";
import { readStanding, requireCurrent } from "./standing";
import { type Link, shieldedLinks as links } from "./tables";

type Order = { core: Core; pool: Pool; owner: Owner | null; value: bigint; precommitment: bigint };

/** Records a signed deposit, sends it, and waits a while for the pool to show it. A repeat finds the same link. */
export async function createLink(
  core: Core,
  request: Incoming,
  owner: Owner | null,
  { network, precommitment, authorization, ...price }: z.output<typeof linkSchema>,
): Promise<LinkView> {
  if (!authorization && !owner?.spender)
    throw invalidKey("Send a metered or agent key in X-API-Key, or a wallet's signed `authorization`.");
  const pool = requirePool(core, network);
  requireInField({ precommitment });
  const order = { core, pool, owner, precommitment, value: readAmount(pool, price) };
  await requireCurrent(core, pool);

  let link: Link;
  if (owner?.spender) {
    if (authorization)
      throw invalidRequest({ path: "authorization", message: "a key pays from its own wallet" });
    link = await recordForKey(order, owner.spender);
  } else {
    await limitRequest(core, request.clientIp, "strict");
    link = await recordForWallet(order, authorization as SignedDeposit);
  }

  // The link is recorded, so a failure here only leaves the sending to the loop.
  await sendDeposits(core, pool, eq(links.id, link.id)).catch((err: unknown) =>
    core.log.warn({ err }, "a link's deposit was not sent yet"),
  );
  const wait = { timeoutMs: core.config.settleWaitMs, signal: request.signal };
  const ended = await waitUntil(core.signals, progressSignal(pool.chain.network.id), wait, async () => {
    const view = await toLinkView(core.db, pool, link);
    return view.status === "funding" ? undefined : view;
  });
  if (ended?.status === "expired")
    throw refusal(
      "not_funded",
      "This link's deposit ran out before it was made. Nothing was moved. Make a new link.",
    );
  return ended ?? toLinkView(core.db, pool, link);
}

async function recordForKey(order: Order, spender: Spender): Promise<Link> {
  const { core, pool, value: amount, precommitment } = order;
  const own = eq(links.keyId, spender.key.id);
  const earlier = await findEarlier(order, own);
  if (earlier) return earlier;
  await requireGas(core, pool.rail, spender.key.account);
  const terms = { pool, amount, precommitment };
  const failure = await signDepositFromKey(core, spender, terms, async (tx, signed) => {
    await tx.insert(links).values({ ...toRow(order, signed), keyId: spender.key.id });
  }).then(
    () => undefined,
    (error: unknown) => error,
  );
  // It fails also when a repeat that arrived at the same time has won.
  const link = await findEarlier(order, own);
  if (!link) throw failure;
  return link;
}

async function recordForWallet(order: Order, signed: SignedDeposit): Promise<Link> {
  const { core, pool, owner } = order;
  const own = and(eq(links.depositor, signed.from), isNull(links.keyId));
  // The chain shows a link's terms and signature, so knowing them does not make it the caller's.
  const repeat = (link: Link): Link => {
    if (link.account === null || link.account === owner?.account) return link;
    throw refusal(
      "precommitment_used",
      "This wallet has made this link under an account. Sign in to it, and ask again.",
    );
  };
  const earlier = await findEarlier(order, own);
  if (earlier?.signature === signed.signature) return repeat(earlier);

  const row = toRow(order, signed);
  const refused = await simulate(pool, depositCall(pool, row));
  if (refused) {
    // A repeat may be signed anew, and the token refuses it once the first has been used.
    const raced = await findEarlier(order, own);
    if (raced && (await toLinkView(core.db, pool, raced)).status !== "expired") return repeat(raced);
    throw refused.code === "relay_refused" ? await explainRefusal(order, signed) : refused;
  }
  await requireDepositGas(core, pool, row);
  const funds = await pool.rail.balance(pool.token, signed.from);
  await pool.rail.reach(funds.block);
  const link = await transact(core.db, async (tx) => {
    await requireCovered(tx, pool, row, funds);
    // Both signatures have one nonce, so at most one of them is ever used.
    const { validAfter, validBefore, signature } = row;
    const [saved] = await tx
      .insert(links)
      .values(row)
      .onConflictDoUpdate({
        target: [links.pool, links.precommitment, links.depositor],
        set: { validAfter, validBefore, signature },
        setWhere: and(eq(links.value, row.value), isNull(links.keyId)),
      })
      .returning();
    return saved;
  });
  if (!link) throw otherAmount();
  return link;
}

/** Each of several links on one balance would pass its simulation, and all but the first would burn gas. */
async function requireCovered(
  tx: Db,
  pool: Pool,
  { depositor, precommitment, value }: Pick<Link, "depositor" | "precommitment" | "value">,
  funds: { balance: bigint; block: number },
): Promise<void> {
  await lock(tx, `shielded deposits ${pool.id} ${depositor}`);
  const { timestamp } = await readStanding(tx, pool);
  const same = and(
    eq(links.pool, pool.id),
    eq(links.depositor, depositor),
    eq(links.precommitment, precommitment),
  );
  // A repeat's own deposit may just have taken the balance.
  if ((await tx.$count(links, and(same, gt(links.validBefore, BigInt(timestamp))))) > 0) return;
  const others = await tx
    .select({ value: links.value })
    .from(links)
    .where(
      and(
        awaitedLinks(tx, pool, funds.block, timestamp),
        eq(links.depositor, depositor),
        ne(links.precommitment, precommitment),
      ),
    );
  if (others.reduce((sum, other) => sum + other.value, value) > funds.balance)
    throw refusal(
      "insufficient_balance",
      "With the links that it is still funding, the wallet has too little for this one.",
    );
}

function toRow({ pool, owner, value, precommitment }: Order, signed: SignedDeposit): Omit<Link, "createdAt"> {
  return {
    id: newId("link"),
    pool: pool.id,
    network: pool.chain.network.id,
    asset: pool.token.address,
    account: owner?.account ?? null,
    keyId: null,
    madeBy: madeBy(owner),
    depositor: signed.from,
    value,
    precommitment,
    nonce: depositNonce(pool.pool, precommitment),
    validAfter: signed.validAfter,
    validBefore: signed.validBefore,
    signature: signed.signature,
  };
}

async function findEarlier(
  { core, pool, value, precommitment }: Order,
  own: SQL | undefined,
): Promise<Link | undefined> {
  const [link] = await core.db
    .select()
    .from(links)
    .where(and(eq(links.pool, pool.id), eq(links.precommitment, precommitment), own));
  if (link && link.value !== value) throw otherAmount();
  return link;
}

function otherAmount(): ApiError {
  return refusal("precommitment_used", "This precommitment has a link of another amount. Make a new secret.");
}

/** Tokens word their reverts differently, so the cause is looked up. */
async function explainRefusal({ pool, value }: Order, { from }: SignedDeposit): Promise<ApiError> {
  const { balance } = await pool.rail.balance(pool.token, from);
  const [has, needs] = [balance, value].map((units) => formatUsd(toUsd(units, pool.token.decimals)));
  if (balance < value)
    return refusal(
      "insufficient_balance",
      `The wallet has ${has} on ${pool.chain.network.name}, and the link needs ${needs}.`,
    );
  return refusal(
    "invalid_authorization",
    "The token refused the authorization: it is used, outside its time, or not signed for this amount, pool and precommitment.",
  );
}
