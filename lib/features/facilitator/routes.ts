import { z } from "zod";
import { type Account, account } from "@/lib/core/auth/guards";
import { type ApiError, ERROR_HEADER } from "@/lib/core/http/errors";
import { bearerToken, header, json, type Reply } from "@/lib/core/http/message";
import { anyone, type Guard, type Route, route } from "@/lib/core/http/route";
import { isCredential } from "@/lib/core/vault/credential";
import { type Payment, parsePayment } from "@/lib/protocol/x402/payment";
import { PaymentRefusedError, reasonFor } from "@/lib/protocol/x402/refusal";

import type { Purchase } from "./find-payment";
import { type Context, readRequest, readSettlement } from "./read-request";
import type { IndirectReader } from "./read-sale";
import { reportSettlement } from "./report-settlement";
import { SettlementPendingError } from "./settle-claim";
import { describeSupport } from "./supported";
import { verifyPayment } from "./verify-payment";

/** Gives the seller's account. Settling spends the operator's gas, so only the local mode lets strangers in. */
const seller: Guard<Account | null> = {
  access: "facilitator",
  authenticate: async (core, request) => {
    const credential = bearerToken(request.headers) ?? header(request.headers, "x-service-key") ?? "";
    if (core.config.local && !isCredential("serviceKey", credential)) return null;
    return account.authenticate(core, request);
  },
};

const facilitatorRequest = z.object({
  x402Version: z.number().optional(),
  paymentPayload: z.record(z.string(), z.unknown()),
  paymentRequirements: z.record(z.string(), z.unknown()),
});

type FacilitatorRequest = z.output<typeof facilitatorRequest>;

type Failure = {
  reason: string;
  message: string;
  payer?: string;
  network?: string;
  transaction?: unknown;
  requestId?: string;
};

const verifyFailure = ({ reason, message, payer, requestId }: Failure): object => ({
  isValid: false,
  invalidReason: reason,
  invalidMessage: message,
  payer,
  requestId,
});

const settleFailure = ({
  reason,
  message,
  payer,
  network = "",
  transaction = "",
  requestId,
}: Failure): object => ({
  success: false,
  errorReason: reason,
  errorMessage: message,
  payer,
  transaction,
  network,
  requestId,
});

export const facilitatorRoutes = (readIndirect: IndirectReader): Route[] => [
  route({
    method: "GET",
    path: "/facilitator/supported",
    summary: "The schemes and networks that this facilitator settles",
    guard: anyone,
    cors: true,
    handle: async ({ core }) => json(describeSupport(core)),
  }),
  route({
    method: "POST",
    path: "/facilitator/verify",
    summary: "Check an x402 payment without moving money",
    guard: seller,
    cors: true,
    body: facilitatorRequest,
    formatError: inShape(verifyFailure, "unexpected_verify_error"),
    handle: ({ core, caller, body }) =>
      answer({ core, caller, readIndirect }, body, readRequest, verifyFailure, async (purchase) => {
        await verifyPayment(core, purchase);
        const { payer, token } = purchase.authorization;
        return json({ isValid: true, payer, ...(token.confidential && { fundsChecked: false }) });
      }),
  }),
  route({
    method: "POST",
    path: "/facilitator/settle",
    summary: "Settle an x402 payment. Success is reported once per authorization",
    guard: seller,
    cors: true,
    body: facilitatorRequest,
    formatError: inShape(settleFailure, "unexpected_settle_error"),
    handle: ({ core, caller, body, request }) =>
      answer({ core, caller, readIndirect }, body, readSettlement, settleFailure, (purchase, payment) =>
        reportSettlement(core, request, purchase, payment),
      ),
  }),
];

async function answer(
  context: Context,
  body: FacilitatorRequest,
  read: typeof readRequest,
  shape: (failure: Failure) => object,
  act: (purchase: Purchase, payment: Payment) => Promise<Reply>,
): Promise<Reply> {
  let payment: Payment | undefined;
  let payer: string | undefined;
  try {
    payment = parsePayment(body.paymentPayload);
    if ((body.x402Version ?? payment.version) !== payment.version) {
      throw new PaymentRefusedError("invalid_x402_version", "x402Version differs from the payment's own.");
    }
    const purchase = await read(context, payment, body.paymentRequirements);
    payer = purchase.authorization.payer;
    return await act(purchase, payment);
  } catch (error) {
    const known = { payer, network: payment?.network };
    if (error instanceof SettlementPendingError) {
      const failure = { ...known, ...error.extras.fields, reason: error.code, message: error.message };
      return json(shape(failure), error.status, { ...error.extras.headers, [ERROR_HEADER]: error.code });
    }
    if (!(error instanceof PaymentRefusedError)) throw error;
    const reason = reasonFor(payment?.version ?? 2, error.reason);
    return json(shape({ ...known, reason, message: error.message }), error.malformed ? 400 : 200);
  }
}

function inShape(
  shape: (failure: Failure) => object,
  unexpected: string,
): (error: ApiError, requestId: string) => Reply {
  return ({ status, code, message, extras }, requestId) => {
    const reason = status === 400 || status === 413 ? "invalid_payload" : unexpected;
    return json({ ...shape({ reason, message, requestId }), error: code, message }, status, {
      ...extras.headers,
      [ERROR_HEADER]: code,
    });
  };
}
