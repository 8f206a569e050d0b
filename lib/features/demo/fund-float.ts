import { and, eq } from "drizzle-orm";
import { startLoop } from "@/lib/core/async/loop";
import type { Core } from "@/lib/core/core";
import { FLOAT_LOOP } from "@/lib/features/bridge/float/move-payouts";
import { type FloatAsset, floatAssets } from "@/lib/features/bridge/float/wallets";
import { floatPayouts } from "@/lib/features/bridge/tables";
import { drip } from "./faucet";

const NAME = `${FLOAT_LOOP} faucet`;
const WHOLE_TOKENS = "1000";

/** Gives the bridge's float test money at the first start, without holding the start up. */
export function fundFloat(core: Core): void {
  const unchecked = new Set(floatAssets(core));
  if (unchecked.size === 0) return;
  const loop = startLoop(core.log, NAME, 2000, async () => {
    await Promise.all(
      [...unchecked].map((asset) =>
        fundIfNew(core, asset).then(
          () => unchecked.delete(asset),
          (err: unknown) => core.log.debug({ err }, "the float was not funded yet"),
        ),
      ),
    );
  });
  core.loops.set(NAME, loop);
}

/** One that has paid out and is empty was emptied on purpose. */
async function fundIfNew(core: Core, { rail, token, address }: FloatAsset): Promise<void> {
  const network = rail.network.id;
  const used = await core.db.$count(
    floatPayouts,
    and(eq(floatPayouts.network, network), eq(floatPayouts.asset, token.address)),
  );
  if (used > 0 || (await rail.balance(token, address)).balance > 0n) return;
  await drip(core, { network, address, token: token.symbol, amount: WHOLE_TOKENS });
}
