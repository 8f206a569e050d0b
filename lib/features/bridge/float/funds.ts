import type { Core } from "@/lib/core/core";
import { type Funds, readUsed } from "@/lib/core/ledger/ledger";
import { FLOAT_COUNTER } from "@/lib/features/facilitator/float-addresses";
import type { Asset } from "@/lib/features/swaps/asset";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { recently } from "../recently";
import type { FloatAsset } from "./wallets";

/** `free` is the balance less what is reserved. It is below 0 while a refund is reserved for money still on its way in. */
export type Standing = { funds: Funds; free: bigint };

export function floatCounter({ network, asset }: { network: string; asset: string }): string {
  return `${FLOAT_COUNTER}${network} ${asset}`;
}

export async function readStanding({ db }: Core, { rail, token, address }: FloatAsset): Promise<Standing> {
  const funds = await rail.balance(token, address);
  const counter = floatCounter({ network: rail.network.id, asset: token.address });
  return { funds, free: funds.balance - (await readUsed(db, counter, funds.block)) };
}

/** A payout that is mined but not yet seen counts twice, so a shortfall is read again once it would have been. */
export async function readStandingFor(core: Core, asset: FloatAsset, amount: bigint): Promise<Standing> {
  const first = await readStanding(core, asset);
  if (first.free >= amount || first.funds.balance < amount) return first;
  await asset.rail.reach(first.funds.block);
  return readStanding(core, asset);
}

/** Whether an address has whatever account it needs to be paid in a token. It opens none. */
export async function canReceive({ rail, token }: Asset, address: string): Promise<boolean> {
  const beforePaying = (): Promise<never> =>
    Promise.reject(new PaymentRefusedError("invalid_payment_requirements", "It has no account."));
  try {
    await rail.openAccount?.(token, address, { sponsor: "", beforePaying });
    return true;
  } catch (error) {
    if (error instanceof PaymentRefusedError) return false;
    throw error;
  }
}

const recent = recently<{ free: bigint; receives: boolean }>();

/** As it was a moment ago, for a 402. Nothing while the node is not answering. */
export function recentStanding(
  core: Core,
  asset: FloatAsset,
): Promise<{ free: bigint; receives: boolean } | undefined> {
  return recent(asset.rail, asset.token.address, async () => {
    const [{ free }, receives] = await Promise.all([
      readStanding(core, asset),
      canReceive(asset, asset.address),
    ]);
    return { free, receives };
  });
}
