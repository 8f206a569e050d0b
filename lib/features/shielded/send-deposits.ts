import { and, eq, gt, notExists, type SQL } from "drizzle-orm";
import { encodeFunctionData } from "viem";
import { startLoop } from "@/lib/core/async/loop";
import type { Core } from "@/lib/core/core";
import { secondsFromNow } from "@/lib/core/db/columns";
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
  const { current, timestamp } = await readStanding(db, pool);
  if (!current) return;
  const unsent = notExists(db.select().from(shieldedDeposits).where(depositOfLink(links)));
  const rows = await db
    .select()
    .from(links)
    .where(and(eq(links.pool, pool.id), gt(links.validBefore, BigInt(timestamp)), which, unsent));
  await runErrands(
    pool,
    rows.map((link) => ({
      name: `deposit ${link.id} ${link.validBefore}`,
      prepare: async () => {
        const call = depositCall(pool, link);
        await requireGas(core, pool.rail, call.sponsor ?? ANONYMOUS);
        const refused = await simulate(pool, call);
        if (refused) throw refused;
        return call;
      },
    })),
  );
}
