import type { Hex } from "viem";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import type { Authorization, Verified } from "@/lib/core/rails/rail";
import { findPayment, isTaken, type Purchase } from "@/lib/features/facilitator/find-payment";
import { requireGas, sponsorOf } from "@/lib/features/facilitator/guard-relayer";
import { describeAsset } from "@/lib/features/swaps/asset";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Quote, Wanted } from "../quote";
import { canReceive, readStandingFor } from "./funds";
import { noLiquidity, priceByFloat } from "./quote";
import { reserve } from "./reserve";
import type { FloatAsset } from "./wallets";

type Offered = { key: Hex; signed: Authorization; wanted: Wanted; purchase: Purchase };

/** Verifies a payment to the float. Claiming it then reserves both the seller's price and the buyer's refund. */
export async function verifyForFloat(
  core: Core,
  { key, signed, wanted, purchase }: Offered,
): Promise<{ verified: Verified; quote: Quote }> {
  const quote = priceByFloat(core, wanted);
  const { from, to } = quote;
  const { payTo, amount } = purchase.authorization;
  const [verified, { funds, free }, receives] = await Promise.all([
    signed.verify(),
    readStandingFor(core, to, amount),
    canReceive(to, payTo),
  ]);
  if (signed.amount !== quote.amount)
    throw new PaymentRefusedError(
      "invalid_exact_evm_payload_authorization_value_mismatch",
      `The payment is for ${signed.amount} base units of ${describeAsset(from)}; with the bridge's fee the price is ${quote.amount}.`,
    );
  if (!receives)
    throw new PaymentRefusedError(
      "unsupported_token",
      `${payTo} has no account for ${describeAsset(to)}, so it cannot be paid.`,
    );
  if (free < amount) throw noLiquidity(to, amount);

  const sponsor = sponsorOf(purchase);
  await requireGas(core, to.rail, sponsor).catch(async (error: unknown) => {
    // One that is on its way must be able to be presented again.
    if (!isTaken(await findPayment(core, purchase))) throw error;
  });
  const outOf = ({ rail, token, address }: FloatAsset): Record<"network" | "asset" | "payer", string> => ({
    network: rail.network.id,
    asset: token.address,
    payer: address,
  });
  return {
    quote,
    verified: {
      ...verified,
      catchUp: async () => void (await Promise.all([verified.catchUp(), to.rail.reach(funds.block)])),
      reserve: (tx: Db, saleId: string) =>
        reserve(tx, [
          { key, sponsor, kind: "delivery", ...outOf(to), payTo, amount, saleId, funds },
          { key, sponsor, kind: "refund", ...outOf(from), payTo: signed.payer, amount: signed.amount },
        ]),
    },
  };
}
