import { createHash, randomBytes } from "node:crypto";
import { and, eq } from "drizzle-orm";

import { z } from "zod";
import type { Core } from "@/lib/core/core";
import { transact } from "@/lib/core/db/transact";
import { invalidRequest } from "@/lib/core/http/errors";
import { networkField, urlField } from "@/lib/core/http/fields";
import { PaymentInUseError } from "@/lib/features/facilitator/claim-payment";
import type { Goods, Purchase } from "@/lib/features/facilitator/find-payment";
import { type Price, readDelivery } from "@/lib/features/facilitator/read-authorization";
import { SettlementPendingError, settleClaim } from "@/lib/features/facilitator/settle-claim";
import { claimWhenFree } from "@/lib/features/facilitator/settle-payment";
import { payments } from "@/lib/features/facilitator/tables";
import { withClaim } from "@/lib/features/facilitator/with-claim";
import { decodeHeader, encodeHeader, MAX_PAYMENT_HEADER_BYTES } from "@/lib/protocol/x402/headers";
import { parsePayment } from "@/lib/protocol/x402/payment";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { parseRequirements } from "@/lib/protocol/x402/requirements";
import { keyOfSale } from "./bridges";
import { findProven, fingerprintOfProof, type Proof, parseProof, proofPayloadOf, resourceOf } from "./proof";
import { readIndirect } from "./read-indirect";
import { bridgeOrders } from "./tables";

/** What a URL sells, if an API hosted here serves it. Throws if that is not for `price`. */
export type GoodsFinder = (
  core: Core,
  url: URL,
  method: string | undefined,
  price: Price,
) => Promise<{ goods: Goods; url: string } | undefined>;

export const targetAcceptField = z
  .record(z.string(), z.unknown())
  .describe("The entry of the seller's accepts to pay, v1 or v2");

export const settleSchema = z.object({
  sourcePayment: z
    .union([z.string().max(MAX_PAYMENT_HEADER_BYTES), z.record(z.string(), z.unknown())])
    .describe("An x402 payment to the bridge"),
  sourceChain: networkField.optional().describe("Ignored: the payment names its own"),
  sourceAsset: z
    .string()
    .max(100)
    .optional()
    .describe("For a v1 transfer in a token other than its network's first"),
  targetAccept: targetAcceptField,
  resource: z
    .preprocess((given) => (given as { url?: unknown } | undefined)?.url ?? given, urlField)
    .optional()
    .describe("The URL to be bought. A v1 targetAccept has its own"),
  method: z.string().max(10).toUpperCase().optional(),
});

type Input = z.output<typeof settleSchema>;
export type Asker = { signal: AbortSignal; idempotencyKey?: string; serviceKeyId?: string };
export type Settled = { xPayment: string; sourceTxId: string; targetTxId: string };

const MIN_KEY_LENGTH = 16;

export function readTarget(core: Core, accept: Record<string, unknown>): Price {
  const price = readDelivery(
    core,
    parseRequirements("maxAmountRequired" in accept ? 1 : 2, { scheme: "exact", ...accept }),
  );
  return price.target ?? price;
}

/** Pays the seller before the buyer asks for the resource, and gives the buyer a proof to ask with. */
export async function settleAhead(
  core: Core,
  findGoods: GoodsFinder,
  input: Input,
  asker: Asker,
): Promise<Settled> {
  const named = resourceOf(input.resource?.href ?? String(input.targetAccept.resource));
  if (!named)
    throw invalidRequest({ path: "resource", message: "is required: the URL that the proof is for" });
  if (asker.idempotencyKey !== undefined && asker.idempotencyKey.length < MIN_KEY_LENGTH) {
    throw invalidRequest({
      path: "Idempotency-Key",
      message: `whoever knows it gets the proof, so use ${MIN_KEY_LENGTH} random characters or more`,
    });
  }
  const payment = parsePayment(
    typeof input.sourcePayment === "string" ? decodeHeader(input.sourcePayment) : input.sourcePayment,
  );
  const price = readTarget(core, input.targetAccept);
  const outside = { goods: { seller: null, scope: "facilitator", resource: "" }, url: named };
  const { goods, url } = (await findGoods(core, new URL(named), input.method, price)) ?? outside;
  const sale = { price, goods, url, sourceToken: input.sourceAsset, serviceKeyId: asker.serviceKeyId };
  const purchase = parseProof(payment.payload) ? undefined : await readIndirect(core, payment, sale);
  if (purchase?.via !== "bridge") {
    throw new PaymentRefusedError(
      "invalid_exact_evm_payload_recipient_mismatch",
      `sourcePayment must pay the bridge, in another token or on another chain than the seller's. /bridge/info?network=${price.rail.network.name} has its addresses.`,
    );
  }

  const key = keyOfSale(purchase.authorization.nonce);
  const entropy = asker.idempotencyKey ?? randomBytes(32);
  const proof = { key, secret: `0x${createHash("sha256").update(key).update(entropy).digest("hex")}` };
  if (!(await findProven(core, proof))) {
    await payForProof(core, reservedFor(purchase, url, asker), proof, url, asker.signal).catch(
      async (error: unknown) => {
        // The request that this one waited for may have had the same key.
        if (!(error instanceof PaymentRefusedError && (await findProven(core, proof)))) throw error;
      },
    );
  }
  return describe(core, proof, input.targetAccept);
}

/** Until its proof is given, a sale can be taken up again only for the same URL and with the same key. */
function reservedFor(purchase: Purchase, url: string, { idempotencyKey = "" }: Asker): Purchase {
  const parts = JSON.stringify([purchase.authorization.fingerprint, url, idempotencyKey]);
  return {
    ...purchase,
    authorization: {
      ...purchase.authorization,
      fingerprint: createHash("sha256").update(parts).digest("hex"),
    },
  };
}

/** The buyer's signature is public once it is on chain, so from here only the proof stands for the sale. */
async function payForProof(
  core: Core,
  purchase: Purchase,
  proof: Proof,
  url: string,
  signal: AbortSignal,
): Promise<void> {
  const claim = await claimWhenFree(core, purchase, signal);
  await withClaim(core, claim, async () => {
    const transaction = await settleClaim(core, claim, signal);
    if (signal.aborted) throw new SettlementPendingError(transaction);
    await transact(core.db, async (tx) => {
      const ours = and(eq(payments.id, claim.id), eq(payments.lease, claim.lease));
      const given = await tx
        .update(payments)
        .set({ fingerprint: fingerprintOfProof(proof) })
        .where(ours);
      if (given.rowCount !== 1) throw new PaymentInUseError();
      await tx
        .update(bridgeOrders)
        .set({ url: resourceOf(url) })
        .where(eq(bridgeOrders.key, proof.key));
    });
  });
}

async function describe(core: Core, proof: Proof, accept: Record<string, unknown>): Promise<Settled> {
  const found = await findProven(core, proof);
  const { order, payment } = found ?? {};
  if (!order?.depositTransaction || !payment?.transaction) throw new SettlementPendingError(null);
  const ids = { sourceTxId: order.depositTransaction, targetTxId: payment.transaction };
  const version =
    "maxAmountRequired" in accept
      ? { x402Version: 1 }
      : { x402Version: 2, resource: { url: order.url }, accepted: { scheme: "exact", ...accept } };
  const kind = { scheme: "exact", network: accept.network, bridged: true };
  return {
    ...ids,
    xPayment: encodeHeader({ ...version, ...kind, ...ids, payload: proofPayloadOf(proof, payment) }),
  };
}
