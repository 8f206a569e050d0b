import type { Core } from "@/lib/core/core";
import { ApiError } from "@/lib/core/http/errors";
import { isKept } from "@/lib/core/idempotency/kept-reply";
import { isKnownKey, type Memory, runOnce } from "@/lib/core/idempotency/run-once";
import { findRail } from "@/lib/core/rails/find-rail";
import type { AuthorizationId } from "@/lib/core/rails/rail";
import { findPayment, isTaken, type Purchase } from "@/lib/features/facilitator/find-payment";
import { type Payment, parsePayment } from "@/lib/protocol/x402/payment";
import type { Call } from "./call-origin";
import type { Served } from "./sale";
import { requireGenuine, withWholeRequest } from "./whole-request";

/** A payment that came with a `payment-identifier`. */
export type Identified = {
  id: string;
  purchase: Purchase;
  raw: unknown;
  read: (payment: Payment) => Promise<Purchase>;
};

type Remembered = { raw: unknown; network: string; authorization: AuthorizationId };

const PAYMENT_ID = { name: "payment id", mismatchStatus: 409, busyCode: "payment_in_use" };

/** Charges once for an id, however many payments are signed under it, and gives each retry the first answer. */
export async function sellOnce(
  core: Core,
  call: Call,
  identified: Identified,
  serve: (call: Call, purchase: Purchase) => Promise<Served>,
): Promise<Served> {
  const { id: key, purchase } = identified;
  const owner = `${call.api.id} ${purchase.authorization.payer}`;
  if (!(await isKnownKey(core, owner, key))) await requireGenuine(core, purchase);
  return withWholeRequest(call, async (whole) => {
    let served: Served | undefined;
    const reply = await runOnce(
      core,
      { owner, key, kind: PAYMENT_ID, parts: whole.parts },
      async (memory) => {
        // The call outlives the buyer, whose retry will want its answer.
        const request = { ...whole.request, signal: new AbortController().signal };
        served = await serve({ ...whole, request }, await choosePayment(core, identified, memory));
        return served.reply;
      },
    );
    return { ...served, reply };
  });
}

/** The id's earlier payment while that may be charged or its answer is kept, and otherwise the one that has just come. */
async function choosePayment(
  core: Core,
  { purchase, raw, read }: Identified,
  memory: Memory,
): Promise<Purchase> {
  const earlier = memory.recalled ? (JSON.parse(memory.recalled) as Remembered) : undefined;
  const rail = earlier && findRail(core, earlier.network);
  const row = rail && (await findPayment(core, { ...earlier, rail }));
  if (earlier && isTaken(row)) {
    if (!row.deliveredAt || (await isKept(core, row.id))) return read(parsePayment(earlier.raw));
    throw new ApiError(
      409,
      "already_answered",
      "This payment id has bought its answer, which was too large to keep, an error or cut off. Nothing more was charged. Use a new id to buy it again.",
      { fields: { transaction: row.transaction } },
    );
  }
  const { asset, payer, nonce } = purchase.authorization;
  const remembered: Remembered = {
    raw,
    network: purchase.rail.network.id,
    authorization: { asset, payer, nonce },
  };
  await memory.remember(JSON.stringify(remembered));
  return purchase;
}
