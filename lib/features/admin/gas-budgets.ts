import { eq } from "drizzle-orm";
import { z } from "zod";
import { serviceKeys } from "@/lib/core/auth/tables";
import type { Core } from "@/lib/core/core";
import { notFound } from "@/lib/core/http/errors";
import { inField } from "@/lib/core/http/fields";
import { ANONYMOUS, readGasStandings, SHIELDED, SHIELDED_EXITS } from "@/lib/core/relayer/gas-budget";
import { gasBudgets } from "@/lib/core/relayer/tables";
import { parseAddress } from "@/lib/protocol/address";
import type { GasView } from "./views";

const SHOWN = 200;

export const gasBudgetSchema = z.strictObject({
  sponsor: z
    .string()
    .max(100)
    .describe(
      `A service key's id, an account's address, "${ANONYMOUS}", "${SHIELDED}" or "${SHIELDED_EXITS}"`,
    ),
  dailyGas: z.int().min(0).nullable().describe("On each network. null goes back to the default"),
});

/** Today's heaviest users of the relayer's gas. */
export async function readGas({ db, rails, config }: Core): Promise<GasView> {
  const standings = await Promise.all(rails.map(({ network }) => readGasStandings(db, network.id)));
  const { gasBudget, sharedGasBudget } = config.guards;
  return {
    gasBudget,
    sharedGasBudget,
    sponsors: standings
      .flat()
      .toSorted((a, b) => b.used - a.used)
      .slice(0, SHOWN),
  };
}

export async function setGasBudget(
  { db }: Core,
  { sponsor: given, dailyGas }: z.output<typeof gasBudgetSchema>,
): Promise<void> {
  const isAddress = given.startsWith("0x");
  const sponsor = isAddress ? inField("sponsor", () => parseAddress(given)) : given;
  if (
    !isAddress &&
    ![ANONYMOUS, SHIELDED, SHIELDED_EXITS].includes(sponsor) &&
    (await db.$count(serviceKeys, eq(serviceKeys.id, sponsor))) === 0
  )
    throw notFound("service key");
  if (dailyGas === null) await db.delete(gasBudgets).where(eq(gasBudgets.sponsor, sponsor));
  else
    await db
      .insert(gasBudgets)
      .values({ sponsor, dailyGas })
      .onConflictDoUpdate({ target: gasBudgets.sponsor, set: { dailyGas } });
}
