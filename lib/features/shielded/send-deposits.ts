import { and, eq, gt, lte, notExists, type SQL } from "drizzle-orm";
import { encodeFunctionData } from "viem";
import { startLoop } from "@/lib/core/async/loop";
import type { Core } from "@/lib/core/core";
import { secondsFromNow } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { hasCode } from "@/lib/core/rails/evm/verify-transfer";
import { runErrands } from "@/lib/core/relayer/errands";
import { ANONYMOUS } from "@/lib/core/relayer/gas-budget";
import type { CallRequest } from "@/lib/core/relayer/relayer";
import { requireGas } from "@/lib/features/facilitator/guard-relayer";
import { shieldedPoolAbi as abi } from "@/lib/protocol/shielded/abi";
import { depositOfLink } from "./find-link";
import { GAS_LIMITS } from "./gas";
import type { Pool } from "./pools";
import { simulate } from "./simulate";
import { readStanding } from "./standing";
import { type Link, shieldedDeposits, shieldedLinks as links } from "./tables";

const POLL_MS = 2000;
/** A wallet can sign for years and then empty itself. After this, only a repeat of the request sends its deposit. */
const TRY_FOR_SECONDS = 3600;

type Signed = Pick<
  Link,
  "account" | "depositor" | "value" | "validAfter" | "validBefore" | "precommitment" | "signature"
>;

export function depositCall({ pool }: Pool, link: Signed): CallRequest {
  const { depositor, value, validAfter, validBefore, precommitment, signature } = link;
  const args = [depositor, value, validAfter, validBefore, precommitment, signature] as const;
  return {
    to: pool,
    data: encodeFunctionData({ abi, functionName: "depositWithAuthorization", args }),
    gas: GAS_LIMITS.deposit,
    sponsor: link.account ?? ANONYMOUS,
  };
}

/** A contract wallet can pass a simulation and then fail on chain, so it may use only part of a budget. */
export async function requireDepositGas(core: Core, { chain, rail }: Pool, link: Signed): Promise<void> {
  await requireGas(core, rail, link.account ?? ANONYMOUS, await hasCode(chain, link.depositor));
}

/** The links whose deposit was not made by `block`, and still can be. */
export function awaitedLinks(db: Db, pool: Pool, block: number, timestamp: number): SQL | undefined {
  const made = db
    .select()
    .from(shieldedDeposits)
    .where(and(depositOfLink(links), lte(shieldedDeposits.block, block)));
  return and(eq(links.pool, pool.id), gt(links.validBefore, BigInt(timestamp)), notExists(made));
}

/** Sends the deposit of each recorded link until the pool shows it, so that a crash or a reorg loses none. */
export function keepSendingDeposits(core: Core, pool: Pool): void {
  const name = `shielded deposits ${pool.chain.network.id}`;
  const recent = gt(links.createdAt, secondsFromNow(-TRY_FOR_SECONDS));
  core.loops.set(
    name,
    startLoop(core.log, name, POLL_MS, () => sendDeposits(core, pool, recent)),
  );
}

export async function sendDeposits(core: Core, pool: Pool, which: SQL): Promise<void> {
  const { db } = pool.chain;
  const { current, block, timestamp } = await readStanding(db, pool);
  if (!current) return;
  const rows = await db
    .select()
    .from(links)
    .where(and(awaitedLinks(db, pool, block, timestamp), which));
  await runErrands(
    pool,
    rows.map((link) => ({
      name: `deposit ${link.id}`,
      prepare: async () => {
        const call = depositCall(pool, link);
        await requireDepositGas(core, pool, link);
        const refused = await simulate(pool, call);
        if (refused) throw refused;
        return call;
      },
    })),
  );
}
