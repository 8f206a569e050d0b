import { eq } from "drizzle-orm";
import type { Account } from "@/lib/core/auth/guards";
import { recordAction } from "@/lib/core/auth/record-action";
import type { Core } from "@/lib/core/core";
import { NOW } from "@/lib/core/db/columns";
import { transact } from "@/lib/core/db/transact";
import { ApiError } from "@/lib/core/http/errors";
import { spendCode } from "@/lib/features/account/check-code";
import { type MeteredKey, meteredKeys } from "./tables";
import type { ExportView } from "./views";
import { openWallet, walletsOf } from "./wallet";

export type ExportRequest = { caller: Account; clientIp: string; code: string };

/** Gives a key's private keys for a one-time code. Every try is logged, and a success before any key is opened. */
export async function exportKey(
  core: Core,
  key: MeteredKey,
  { caller, clientIp, code }: ExportRequest,
): Promise<ExportView> {
  try {
    await spendCode(core, caller.address, code);
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    await recordAction(core.db, caller, {
      action: "key.export_refused",
      subject: key.id,
      detail: error.code,
      clientIp,
    });
    throw error;
  }
  await transact(core.db, async (tx) => {
    await recordAction(tx, caller, { action: "key.export", subject: key.id, clientIp });
    await tx.update(meteredKeys).set({ exportedAt: NOW }).where(eq(meteredKeys.id, key.id));
  });

  const wallets: ExportView["wallets"] = {};
  for (const wallet of await walletsOf(core, [key.id])) {
    wallets[wallet.family] = { address: wallet.address, privateKey: await openWallet(core, wallet) };
  }
  return { wallets };
}
