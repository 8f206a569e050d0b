import { startLoop } from "@/lib/core/async/loop";
import type { Core } from "@/lib/core/core";
import { ANONYMOUS } from "@/lib/core/relayer/gas-budget";
import { FLOAT_LOOP } from "./move-payouts";
import { type FloatAsset, floatAssets, openFloat } from "./wallets";

const NAME = `${FLOAT_LOOP} accounts`;

/** Where the float needs an account to be paid, opens it once there is money on the other side to deliver. */
export function openFloatAccounts(core: Core): void {
  const closed = new Set(floatAssets(core).filter(({ rail }) => rail.openAccount));
  const openIfOfUse = async (asset: FloatAsset): Promise<void> => {
    const { rail, token, address } = asset;
    const others = floatAssets(core).filter((other) => other.rail.family !== rail.family);
    const funds = await Promise.all(others.map((other) => other.rail.balance(other.token, other.address)));
    if (funds.every(({ balance }) => balance === 0n)) return;
    const walletSecret = await openFloat(core, rail);
    await rail.openAccount?.(token, address, {
      sponsor: ANONYMOUS,
      walletSecret,
      beforePaying: async () => {},
    });
    closed.delete(asset);
  };
  const loop = startLoop(core.log, NAME, core.config.local ? 1000 : 30_000, async () => {
    // Until then the offers leave it out, and the instance is healthy without it.
    for (const asset of closed)
      await openIfOfUse(asset).catch((err: unknown) =>
        core.log.warn({ err }, "a float account was not opened"),
      );
  });
  core.loops.set(NAME, loop);
}
