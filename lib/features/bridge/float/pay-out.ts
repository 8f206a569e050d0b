import { and, eq } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { newId } from "@/lib/core/db/columns";
import { transact } from "@/lib/core/db/transact";
import { hold } from "@/lib/core/ledger/ledger";
import type { Rail, Terms } from "@/lib/core/rails/rail";
import { describeAsset } from "@/lib/features/swaps/asset";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { recordTransfer } from "../place-order";
import { floatPayouts, type Payout } from "../tables";
import { decideOrder } from "./decide-order";
import { canReceive } from "./funds";
import { findFloatAsset, openFloat } from "./wallets";

/** Long enough to be mined on a busy chain. Nothing else can be done for an order until its draft has expired for good. */
const LIFETIME_BLOCKS = 30;
const MIN_LIFETIME_SECONDS = 15;

/** Gives a payout its draft, if it is still the one to make. The signature exists nowhere but in the row that records it. */
export async function signPayout(core: Core, payout: Payout): Promise<Payout | undefined> {
  const { rail, terms } = termsOf(core, payout);
  const { token, payTo, amount } = terms;
  const [secret, drafter, funds, receives] = await Promise.all([
    openFloat(core, rail),
    rail.drafter(payout.payer, token),
    rail.balance(token, payout.payer),
    canReceive({ rail, token }, payTo),
  ]);
  const asset = describeAsset({ rail, token });
  if (funds.balance < amount)
    throw new PaymentRefusedError("no_liquidity", `The float has too little ${asset}.`);
  if (!receives) throw new PaymentRefusedError("unsupported_token", `${payTo} has no account for ${asset}.`);

  const lifetime = Math.max(MIN_LIFETIME_SECONDS, (LIFETIME_BLOCKS * rail.network.blockTimeMs) / 1000);
  const draft = drafter.draft(terms, lifetime);
  await draft.prepare?.(secret);
  return transact(core.background.db, async (tx) => {
    const due = await decideOrder(core, tx, payout.key);
    if (due?.holdId !== payout.holdId) return undefined;
    await draft.follow?.(tx);
    const { nonce, validBefore } = draft;
    const [signed] = await tx
      .update(floatPayouts)
      .set({
        status: "signed",
        nonce,
        validBefore,
        checkedBlock: funds.block,
        block: null,
        problem: null,
        payload: draft.sign(secret),
      })
      .where(and(eq(floatPayouts.id, payout.id), eq(floatPayouts.status, "reserved")))
      .returning();
    return signed;
  });
}

/** Queues a signed payout like any other payment. Any replica can, and the payment's unique row lets only one. */
export async function sendPayout(core: Core, payout: Payout): Promise<void> {
  const { rail, terms } = termsOf(core, payout);
  const signed = rail.readPayment(payout.payload, terms);
  const verified = await signed.verify();
  await transact(core.background.db, async (tx) => {
    const holdId = newId("hold");
    await recordTransfer(tx, holdId, { rail, signed, verified, sending: { sponsor: payout.sponsor } });
    // The payout's own hold has set the money aside, so this one only counts.
    await hold(
      tx,
      holdId,
      verified.lines.map(({ counter, amount }) => ({ counter, amount, cap: null })),
    );
  });
}

function termsOf(core: Core, { network, asset, payTo, amount }: Payout): { rail: Rail; terms: Terms } {
  const found = findFloatAsset(core, network, asset);
  if (!found)
    throw new PaymentRefusedError(
      "unsupported_token",
      `This instance no longer lists ${asset} on ${network}.`,
    );
  const { rail, token } = found;
  return { rail, terms: { ...rail.readMethod("exact", rail.offerExtra(token) ?? {}), token, payTo, amount } };
}
