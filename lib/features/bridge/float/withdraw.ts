import { randomBytes } from "node:crypto";
import { eq } from "drizzle-orm";
import { toHex } from "viem";
import { z } from "zod";
import type { Core } from "@/lib/core/core";
import { newId } from "@/lib/core/db/columns";
import { transact } from "@/lib/core/db/transact";
import { waitUntil } from "@/lib/core/db/wait-until";
import { ApiError, invalidRequest } from "@/lib/core/http/errors";
import { inField, networkField, usdField } from "@/lib/core/http/fields";
import { HoldRefusedError } from "@/lib/core/ledger/ledger";
import { requireRail } from "@/lib/core/rails/find-rail";
import { openAccountFor } from "@/lib/features/facilitator/open-account";
import { describeAsset } from "@/lib/features/swaps/asset";
import { formatUsd, fromUsd, toUsd, usdToJson } from "@/lib/protocol/money";
import { floatPayouts, type Payout } from "../tables";
import { readStanding } from "./funds";
import { reserve } from "./reserve";
import { type FloatAsset, floatAssets } from "./wallets";

/** Strict, because a misspelt amount that was ignored would withdraw everything. */
export const floatWithdrawalSchema = z.strictObject({
  network: networkField,
  to: z.string().max(200),
  amountUsd: usdField
    .refine((usd) => usd > 0n, "must be more than 0; leave it out to withdraw all that is free")
    .optional(),
  token: z
    .string()
    .max(20)
    .optional()
    .describe("A token's symbol. The float's first on that network by default"),
});

/** Reserves a payout like an order's, and gives it as it stands once it has ended or the wait is over. */
export async function withdrawFloat(
  core: Core,
  admin: string,
  input: z.output<typeof floatWithdrawalSchema>,
): Promise<Payout> {
  const asset = requireAsset(core, input);
  const { rail, token, address } = asset;
  const payTo = inField("to", () => rail.parseRecipient(input.to));
  if (payTo === address) throw invalidRequest({ path: "to", message: "this is the float's own wallet" });
  const { amountUsd } = input;
  const wanted = amountUsd && inField("amountUsd", () => fromUsd(amountUsd, token.decimals));

  await rail.reach((await rail.balance(token, address)).block);
  const { funds, free } = await readStanding(core, asset);
  const amount = wanted ?? free;
  if (amount <= 0n || amount > free) throw tooLittle(asset, free);
  await openAccountFor(core, "to", { rail, token, address: payTo, sponsor: admin });

  const id = newId("payout");
  const payout = {
    id,
    key: toHex(randomBytes(32)),
    network: rail.network.id,
    asset: token.address,
    payer: address,
  };
  await transact(core.db, (tx) =>
    reserve(tx, [{ ...payout, kind: "withdrawal", payTo, amount, sponsor: admin, funds }]),
  ).catch((error: unknown) => {
    throw error instanceof HoldRefusedError ? tooLittle(asset, funds.balance - error.used) : error;
  });

  const read = async (): Promise<Payout> => {
    const [row] = await core.db.select().from(floatPayouts).where(eq(floatPayouts.id, id));
    if (!row) throw new Error(`${id} was not stored.`);
    return row;
  };
  await waitUntil(core.signals, rail.signals.confirmed, { timeoutMs: core.config.settleWaitMs }, async () =>
    ["reserved", "signed"].includes((await read()).status) ? undefined : true,
  );
  return read();
}

function requireAsset(
  core: Core,
  { network, token: symbol }: { network: string; token?: string },
): FloatAsset {
  const rail = requireRail(core, network);
  const held = floatAssets(core).filter((asset) => asset.rail === rail);
  if (held.length === 0)
    throw invalidRequest({ path: "network", message: `the bridge has no float on ${rail.network.name}` });
  const asset = held.find(({ token }) => token.symbol === (symbol ?? token.symbol));
  if (asset) return asset;
  throw invalidRequest({
    path: "token",
    message: `use ${held.map(({ token }) => token.symbol).join(" or ")}`,
  });
}

function tooLittle(asset: FloatAsset, free: bigint): ApiError {
  const available = toUsd(free > 0n ? free : 0n, asset.token.decimals);
  return new ApiError(
    402,
    "insufficient_balance",
    `The float has ${formatUsd(available)} in ${describeAsset(asset)} that is not reserved.`,
    { fields: { network: asset.rail.network.name, availableUsd: usdToJson(available) } },
  );
}
