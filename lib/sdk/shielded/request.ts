import { readContract } from "viem/actions";
import { shieldedPoolAbi as abi } from "@/lib/protocol/shielded/abi";
import type { MatchStatusView, PoolView, RequestView } from "@/lib/protocol/shielded/api";
import { quoteIdOf } from "@/lib/protocol/shielded/context";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import { noteKeys, randomSecret } from "@/lib/protocol/shielded/note";
import {
  formatQuote,
  formatRequestSecret,
  parseQuote,
  parseRequestSecret,
  type PoolQuote,
} from "@/lib/protocol/shielded/strings";
import { GatewayError } from "../call-gateway";
import { readAmount } from "./check-input";
import { ask, headersOf } from "./gateway";
import { holdingOf, locate } from "./holding";
import { getPool, openPool } from "./pool";
import type {
  Amount,
  GatewayOptions,
  Holding,
  IssuedRequest,
  Issuer,
  NetworkChoice,
  RequestState,
} from "./types";

export type IssueOptions = GatewayOptions &
  ({ secret: string } | (NetworkChoice & Amount & { secret?: undefined })) & {
    as: Issuer;
    /** Stored by the gateway for the issuer. It is not in the quote. */
    memo?: string;
    /** A day from now by default. */
    expiresAt?: Date;
  };

/** For one request, of this amount. */
export async function newRequestSecret(options: GatewayOptions & NetworkChoice & Amount): Promise<string> {
  const view = await getPool(options);
  const { chainId, pool } = view;
  return formatRequestSecret({ chainId, pool, secret: randomSecret(), amount: readAmount(options, view) });
}

/** Store the `secret` before giving out the `quote`. */
export async function issueSPR(options: IssueOptions): Promise<IssuedRequest> {
  const secret = options.secret === undefined ? await newRequestSecret(options) : options.secret;
  const held = parseRequestSecret(secret);
  const view = await openPool(options, held);
  const { amount } = held;
  const { precommitment } = noteKeys(held.secret);
  const asked = options.expiresAt && Math.floor(options.expiresAt.getTime() / 1000);
  if (Number.isNaN(asked)) throw new ShieldedError("invalid_options", "expiresAt: expected a valid date");

  const answer = await ask<RequestView>(options, "/v1/shielded-payment-requests", {
    headers: headersOf(options.as),
    json: {
      network: view.network,
      amount,
      precommitment,
      memo: options.memo,
      expiresAt: asked === undefined ? undefined : new Date(asked * 1000).toISOString(),
    },
  });
  // With another precommitment in it, the quote would pay somebody else.
  const expiresAt = asked === undefined ? parseQuote(answer.quote).expiresAt : BigInt(asked);
  const terms = { chainId: held.chainId, pool: held.pool, precommitment, amount, expiresAt };
  if (answer.quote !== formatQuote(terms))
    throw new ShieldedError("gateway_lied", "The gateway's quote is not the one that was asked for.");
  return { quoteId: quoteIdOf(held, terms), quote: answer.quote, secret, amount, expiresAt: expiryOf(terms) };
}

export function expiryOf({ expiresAt }: PoolQuote): Date {
  return new Date(Number(expiresAt) * 1000);
}

/** A quote's terms, and whether it has been paid. This names the quote to the gateway, or to `chain` if given. */
export async function readSPR(options: GatewayOptions & { quote: string }): Promise<RequestState> {
  const quote = parseQuote(options.quote);
  return stateOf(options, await openPool(options, quote), quote);
}

export async function stateOf(
  options: GatewayOptions,
  view: PoolView,
  quote: PoolQuote,
): Promise<RequestState> {
  const quoteId = quoteIdOf(quote, quote);
  const path = `/facilitator/shielded-payment-requests/${quoteId}/match-status`;
  const isPaid = options.chain
    ? await readContract(options.chain, { address: quote.pool, abi, functionName: "isPaid", args: [quoteId] })
    : await ask<MatchStatusView>(options, path).then(({ status }) => status === "paid", unpaidIfUnknown);
  const expiresAt = expiryOf(quote);
  const status = isPaid ? "paid" : expiresAt.getTime() <= Date.now() ? "expired" : "open";
  return {
    quoteId,
    status,
    network: view.network,
    decimals: view.token.decimals,
    amount: quote.amount,
    expiresAt,
  };
}

/** A quote that the gateway did not issue is known to it only once it is paid. */
function unpaidIfUnknown(error: unknown): false {
  if (error instanceof GatewayError && error.code === "not_found") return false;
  throw error;
}

/** What a request's secret holds. The gateway is not told which request is read. */
export async function readRequestFunds(options: GatewayOptions & { secret: string }): Promise<Holding> {
  const held = parseRequestSecret(options.secret);
  return holdingOf(await locate(options, await openPool(options, held), held));
}
