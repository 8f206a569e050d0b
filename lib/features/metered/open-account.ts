import { z } from "zod";
import type { Token } from "@/lib/core/config/config";
import type { Core } from "@/lib/core/core";
import { invalidRequest } from "@/lib/core/http/errors";
import { networkField } from "@/lib/core/http/fields";
import { requireRail } from "@/lib/core/rails/find-rail";
import type { Rail } from "@/lib/core/rails/rail";
import { openAccountFor } from "@/lib/features/facilitator/open-account";
import type { MeteredKey } from "./tables";
import { findWallet, openWallet } from "./wallet";

export const depositSchema = z.strictObject({
  network: networkField,
  token: z.string().max(20).optional().describe("A token's symbol. The network's first token by default"),
});

export function requireSpendable(rail: Rail, symbol: string | undefined): Token {
  const token = rail.network.tokens.find((listed) => listed.symbol === (symbol ?? listed.symbol));
  if (token && rail.offerExtra(token)) return token;
  throw invalidRequest({
    path: "token",
    message: `${rail.network.name} has no such token that moves by a signature`,
  });
}

/** Gives the address to deposit to, once it can receive the token. */
export async function prepareDeposit(
  core: Core,
  key: MeteredKey,
  input: z.output<typeof depositSchema>,
): Promise<{ network: string; token: string; address: string }> {
  const rail = requireRail(core, input.network);
  const token = requireSpendable(rail, input.token);
  const wallet = await findWallet(core, key.id, rail);
  const { address } = wallet;
  const walletSecret = await openWallet(core, wallet);
  await openAccountFor(core, "network", { rail, token, address, sponsor: key.account, walletSecret });
  return { network: rail.network.id, token: token.symbol, address };
}
