import type { Core } from "@/lib/core/core";
import { ApiError } from "@/lib/core/http/errors";
import { toStream, withSpooledBody } from "@/lib/core/http/spool-body";
import { type Memory, runOnce } from "@/lib/core/idempotency/run-once";
import { findRail } from "@/lib/core/rails/find-rail";
import type { AuthorizationId } from "@/lib/core/rails/rail";
import { findPayment, isTaken, type Purchase } from "@/lib/features/facilitator/find-payment";
import { type Payment, parsePayment } from "@/lib/protocol/x402/payment";
import type { Call } from "./call-origin";
import type { Served } from "./sale";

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
  const { api, path, request } = call;
  const { payer } = identified.purchase.authorization;
  let served: Served | undefined;
  const reply = await withSpooledBody(request, (body) => {
    const parts = [request.method, path.text, request.search, body.sha256];
    return runOnce(
      core,
      { owner: `${api.id} ${payer}`, key: identified.id, kind: PAYMENT_ID, parts },
      async (memory) => {
        // The call outlives the buyer, whose retry will want its answer.
        const kept = { ...request, body: toStream(body.read()), signal: new AbortController().signal };
        served = await serve({ ...call, request: kept }, await choosePayment(core, identified, memory));
        return served.reply;
      },
    );
  });
  return { ...served, reply };
}

/** The id's earlier payment while that may be charged, and otherwise the one that has just come. */
async function choosePayment(
  core: Core,
  { purchase, raw, read }: Identified,
  memory: Memory,
): Promise<Purchase> {
  const earlier = memory.recalled ? (JSON.parse(memory.recalled) as Remembered) : undefined;
  const rail = earlier && findRail(core, earlier.network);
  const row = rail && (await findPayment(core, { ...earlier, rail }));
  if (earlier && isTaken(row)) {
    if (!row.deliveredAt) return read(parsePayment(earlier.raw));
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
