import { z } from "zod";
import { account } from "@/lib/core/auth/guards";
import type { Core } from "@/lib/core/core";
import { type ApiError, ERROR_HEADER } from "@/lib/core/http/errors";
import { bearerToken, header, json, type Reply } from "@/lib/core/http/message";
import { anyone, type Guard, type Route, route } from "@/lib/core/http/route";
import { isCredential } from "@/lib/core/vault/credential";
import { type Payment, parsePayment } from "@/lib/protocol/x402/payment";
import { PaymentRefusedError, reasonFor } from "@/lib/protocol/x402/refusal";
import { parseRequirements } from "@/lib/protocol/x402/requirements";
import { V1_NETWORKS } from "@/lib/protocol/x402/v1-networks";
import type { Purchase } from "./find-payment";
import { readAuthorization, readPrice } from "./read-authorization";
import { SettlementPendingError } from "./settle-claim";
import { settlePayment } from "./settle-payment";
import { verifyPayment } from "./verify-payment";

/** Gives the seller's account. Settling spends the operator's gas, so only the local mode lets strangers in. */
const seller: Guard<string | null> = {
  access: "facilitator",
  authenticate: async (core, request) => {
    const credential = bearerToken(request.headers) ?? header(request.headers, "x-service-key") ?? "";
    if (core.config.local && !isCredential("serviceKey", credential)) return null;
    return (await account.authenticate(core, request)).address;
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

export const facilitatorRoutes: Route[] = [
  route({
    method: "GET",
    path: "/facilitator/supported",
    summary: "The schemes and networks that this facilitator settles",
    guard: anyone,
    cors: true,
    handle: async ({ core: { rails } }) =>
      json({
        kinds: rails.flatMap(({ network }) => [
          { x402Version: 2, scheme: "exact", network: network.id },
          ...(V1_NETWORKS.has(network.name)
            ? [{ x402Version: 1, scheme: "exact", network: network.name }]
            : []),
        ]),
        extensions: [],
        signers: Object.fromEntries(
          rails.map((rail) => [rail.network.id.replace(/:.*/, ":*"), rail.signers]),
        ),
      }),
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
      answer(core, caller, body, verifyFailure, async (purchase) => {
        await verifyPayment(core, purchase);
        return { isValid: true, payer: purchase.authorization.payer };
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
      answer(core, caller, body, settleFailure, async (purchase, { network }) => {
        const transaction = await settlePayment(core, purchase, request.signal);
        const { payer, amount } = purchase.authorization;
        return { success: true, transaction, network, payer, amount: amount.toString() };
      }),
  }),
];

async function answer(
  core: Core,
  sellerAccount: string | null,
  body: FacilitatorRequest,
  shape: (failure: Failure) => object,
  act: (purchase: Purchase, payment: Payment) => Promise<object>,
): Promise<Reply> {
  let payment: Payment | undefined;
  let payer: string | undefined;
  try {
    payment = parsePayment(body.paymentPayload);
    if ((body.x402Version ?? payment.version) !== payment.version) {
      throw new PaymentRefusedError("invalid_x402_version", "x402Version differs from the payment's own.");
    }
    const price = readPrice(core, parseRequirements(payment.version, body.paymentRequirements));
    const authorization = readAuthorization(core, payment, price);
    payer = authorization.payer;
    return json(
      await act(
        { rail: price.rail, authorization, seller: sellerAccount, scope: "facilitator", resource: "" },
        payment,
      ),
    );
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
