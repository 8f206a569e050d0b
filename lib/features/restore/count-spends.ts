import { and, eq, isNull, sql } from "drizzle-orm";
import type { Db } from "@/lib/core/db/connect";
import { hold, type Move, moveHolds } from "@/lib/core/ledger/ledger";
import type { Rail, Use } from "@/lib/core/rails/rail";
import { agentKeys } from "@/lib/features/agents/tables";
import { periodCounter, totalCounter } from "@/lib/features/metered/budget";
import { newSpendId } from "@/lib/features/metered/hold-spend";
import { meteredSpends, meteredWallets } from "@/lib/features/metered/tables";
import { walletCounter } from "@/lib/features/metered/wallet";
import { toUsd } from "@/lib/protocol/money";
import { PERIOD_TYPES } from "@/lib/protocol/period";

export type FoundSpend = { keyId: string; usd: bigint; use: Use };

/**
 * Records what metered wallets paid with no record here, and counts it against limits. The chain does not say whether it
 * was a withdrawal, or which agent spent it, so each counts as a payment, for the key and in the period of all its agents.
 */
export async function countSpends(tx: Db, rail: Rail, uses: Use[], timestamp: number): Promise<FoundSpend[]> {
  const payers = sql.param(uses.map(({ payer }) => payer));
  const wallets = await tx
    .select()
    .from(meteredWallets)
    .where(and(eq(meteredWallets.family, rail.family), sql`${meteredWallets.address} = any(${payers})`));
  const walletOf = new Map(wallets.map((wallet) => [wallet.address, wallet]));
  const at = new Date(timestamp * 1000);
  const found: FoundSpend[] = [];
  const captures: Move[] = [];

  for (const use of uses) {
    const { asset, payer, nonce, transaction, block, transfer } = use;
    const wallet = walletOf.get(payer);
    const token = rail.network.tokens.find(({ address }) => address === asset);
    if (!wallet || !token || !transfer?.amount) continue;
    const [id, { keyId }] = [newSpendId(), wallet];
    const { rowCount } = await tx
      .insert(meteredSpends)
      .values({
        id,
        keyId,
        kind: "payment",
        status: "held",
        network: rail.network.id,
        asset,
        payer,
        nonce,
        payTo: transfer.to,
        amount: transfer.amount,
        decimals: token.decimals,
        validBefore: BigInt(timestamp),
        checkedBlock: block - 1,
        createdAt: at,
      })
      .onConflictDoNothing();
    if (rowCount === 0) continue;
    // The charts are fed by this change of status.
    await tx
      .update(meteredSpends)
      .set({ status: "spent", transaction, block, decidedAt: at })
      .where(eq(meteredSpends.id, id));

    const usd = toUsd(transfer.amount, token.decimals);
    const agents = await tx
      .select({ id: agentKeys.id })
      .from(agentKeys)
      .where(and(eq(agentKeys.meteredKeyId, keyId), isNull(agentKeys.revokedAt)));
    const periods = [keyId, ...agents.map((agent) => agent.id)].flatMap((budget) =>
      PERIOD_TYPES.map((type) => periodCounter(budget, type, at)),
    );
    await hold(tx, id, [
      ...[totalCounter(keyId), ...periods].map((counter) => ({ counter, amount: usd, cap: null })),
      { counter: walletCounter(rail, token, wallet), amount: transfer.amount, cap: null },
    ]);
    captures.push({ id, state: "captured", block });
    found.push({ keyId, usd, use });
  }
  await moveHolds(tx, captures);
  return found;
}
