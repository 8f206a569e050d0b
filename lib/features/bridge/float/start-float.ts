import type { Core } from "@/lib/core/core";
import { followFloat } from "./follow-float";
import { FLOAT_LOOP, movePayouts } from "./move-payouts";
import { openFloatAccounts } from "./open-accounts";
import { floatNetworks } from "./wallets";

export function startFloat(core: Core): void {
  const networks = floatNetworks(core);
  if (networks.length === 0) return;
  for (const network of networks) followFloat(core, network);
  movePayouts(core);
  openFloatAccounts(core);
}

/** Leaves the float followed, and has it sign nothing. Called right after the start, it comes before the first step. */
export async function stopFloat({ loops }: Core): Promise<void> {
  await Promise.all([...loops].map(([name, loop]) => name.startsWith(FLOAT_LOOP) && loop.stop()));
}
