import { setTimeout as sleep } from "node:timers/promises";
import { and, eq, gt, isNull, or, sql } from "drizzle-orm";
import type { Token } from "@/lib/core/config/config";
import type { Core } from "@/lib/core/core";
import { secondsFromNow } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { lock, transact } from "@/lib/core/db/transact";
import { ApiError, RETRY_SOON } from "@/lib/core/http/errors";
import type { Drafter, Method, Rail } from "@/lib/core/rails/rail";
import { meteredCalls, meteredSpends, type Wallet } from "./tables";
import { walletCounter } from "./wallet";

const POLL_MS = 200;

export type Purse = Pick<Method, "x402Version"> & { rail: Rail; token: Token; wallet: Wallet };

/**
 * Runs `work` in a transaction, with the means to draft one payment. A token that pays by permit honours them one by one,
 * so there it first waits until no other is on its way.
 */
export async function inTurn<T>(
  core: Core,
  purse: Purse,
  work: (tx: Db, drafter: Drafter) => Promise<T>,
): Promise<T> {
  const { rail, token, wallet, x402Version } = purse;
  const drafter = await rail.drafter(wallet.address, token, x402Version);
  if (!drafter.rivals) return transact(core.db, (tx) => work(tx, drafter));

  for (const deadline = Date.now() + core.config.settleWaitMs; Date.now() < deadline; await sleep(POLL_MS)) {
    const done = await transact(core.db, async (tx) => {
      await lock(tx, walletCounter(rail, token, wallet));
      // In this order, a permit that is no longer listed has already moved the nonce that is read next.
      const underWay = await noncesUnderWay(tx, purse);
      const fresh = await rail.drafter(wallet.address, token, x402Version);
      return underWay.some((nonce) => nonce.startsWith(fresh.rivals ?? ""))
        ? undefined
        : { result: await work(tx, fresh) };
    });
    if (done) return done.result;
  }
  throw new ApiError(
    503,
    "wallet_busy",
    `${token.symbol} pays ${rail.family === "evm" ? "by permit" : "in v1"}, one at a time, and this wallet's turn did not come. Nothing was signed.`,
    RETRY_SOON,
  );
}

/** One whose call has ended no longer counts, except within its own second, when the next would be the very same permit. */
async function noncesUnderWay(tx: Db, { rail, token, wallet }: Purse): Promise<string[]> {
  const rows = await tx
    .select({ nonce: meteredSpends.nonce })
    .from(meteredSpends)
    .leftJoin(meteredCalls, eq(meteredCalls.spendId, meteredSpends.id))
    .where(
      and(
        eq(meteredSpends.keyId, wallet.keyId),
        eq(meteredSpends.network, rail.network.id),
        sql`${meteredSpends.status} = 'held'`,
        eq(meteredSpends.asset, token.address),
        or(isNull(meteredCalls.status), gt(meteredSpends.createdAt, secondsFromNow(-2))),
      ),
    );
  return rows.map(({ nonce }) => nonce);
}
