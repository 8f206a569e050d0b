import { and, eq, isNull, notExists, sql } from "drizzle-orm";
import type { Hex } from "viem";
import { startLoop } from "@/lib/core/async/loop";
import type { Core } from "@/lib/core/core";
import { transact } from "@/lib/core/db/transact";
import { payments } from "@/lib/features/facilitator/tables";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { floatPayouts, type Payout } from "../tables";
import { decideOrder } from "./decide-order";
import { sendPayout, signPayout } from "./pay-out";
import { floatNetworks } from "./wallets";

export const FLOAT_LOOP = "bridge float";

const AT_ONCE = 4;

/** Takes each of the float's orders one step on. It keeps no record of where it is, and every replica may run one. */
export function movePayouts(core: Core): void {
  const loop = startLoop(core.log, FLOAT_LOOP, 1000, async () => {
    const steps = [
      ...(await readUnsent(core)).map(
        (payout) => () => attempt(core, payout, () => sendPayout(core, payout)),
      ),
      ...(await readOpenKeys(core)).map((key) => () => moveOrder(core, key)),
    ];
    // One network that is down must not hold up the refunds on another.
    const errors: unknown[] = [];
    const work = async (): Promise<void> => {
      for (let step = steps.shift(); step; step = steps.shift())
        await step().catch((error: unknown) => errors.push(error));
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work));
    if (errors.length > 0) throw errors[0];
  });
  for (const { rail } of floatNetworks(core)) core.signals.on(rail.signals.confirmed, loop.wake);
  core.loops.set(FLOAT_LOOP, loop);
}

async function moveOrder(core: Core, key: Hex): Promise<void> {
  const due = await transact(core.background.db, (tx) => decideOrder(core, tx, key));
  if (!due) return;
  await attempt(core, due, async () => {
    const signed = await signPayout(core, due);
    if (signed) await sendPayout(core, signed);
  });
}

/** A refusal is the state of one payout, and no failure of the loop. */
async function attempt({ background, log }: Core, payout: Payout, step: () => Promise<void>): Promise<void> {
  try {
    await step();
  } catch (error) {
    if (!(error instanceof PaymentRefusedError)) throw error;
    // Another replica has queued it.
    if (error.reason === "duplicate_settlement" || error.message === payout.problem) return;
    log.warn({ payout: payout.id, problem: error.message }, "a payout of the float cannot be made yet");
    await background.db
      .update(floatPayouts)
      .set({ problem: error.message })
      .where(eq(floatPayouts.id, payout.id));
  }
}

function readUnsent({ background: { db } }: Core): Promise<Payout[]> {
  const queued = db
    .select({ id: payments.id })
    .from(payments)
    .where(and(eq(payments.nonce, floatPayouts.nonce), eq(payments.payer, floatPayouts.payer)));
  return db
    .select()
    .from(floatPayouts)
    .where(and(sql`${floatPayouts.status} = 'signed'`, isNull(floatPayouts.block), notExists(queued)));
}

/** Orders with money set aside and no delivery on its way, and refunded ones whose sale is still open. */
async function readOpenKeys({ background: { db } }: Core): Promise<Hex[]> {
  const { rows } = await db.execute<{ key: Hex }>(sql`
    select key from (
      select key, id from float_payouts p where status = 'reserved' and not exists (
        select from float_payouts d where d.key = p.key and d.kind = 'delivery' and d.status = 'signed')
      union all
      select p.key, p.id from payments s join float_payouts p on p.sale_id = s.id
      where s.status = 'settling' and p.status = 'dropped'
    ) open group by key order by min(id)`);
  return rows.map(({ key }) => key);
}
