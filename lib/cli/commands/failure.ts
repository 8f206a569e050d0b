import { InvalidAmountError } from "@/lib/protocol/money";
import { GatewayError } from "@/lib/sdk/call-gateway";
import { type SignedPayment, X402Error, type X402ErrorCode } from "@/lib/sdk/client";

export const EXIT = { failed: 1, usage: 2, notPaid: 3, httpError: 4, undecided: 5, tooEarly: 6 } as const;

/** Why a command stopped: `code` is for programs, and the message for people. */
export class Failure extends Error {
  override readonly name = "Failure";
  readonly code: string;
  readonly exit: number;

  constructor(code: string, message: string, exit: number = EXIT.failed) {
    super(message);
    this.code = code;
    this.exit = exit;
  }
}

/** A payment that a bridge has yet to take has no headers. */
export type Retry = { headers: Record<string, string>; payment?: SignedPayment };

/** A payment is out and its fate is unknown. The same request with `retry` cannot pay twice. */
export class Undecided extends Failure {
  readonly retry: Retry;

  constructor(message: string, retry: Retry) {
    super("payment_pending", message, EXIT.undecided);
    this.retry = retry;
  }
}

export function usageError(message: string): Failure {
  return new Failure("usage", message, EXIT.usage);
}

const CLIENT_EXITS: Partial<Record<X402ErrorCode, number>> = {
  INVALID_OPTIONS: EXIT.usage,
  ABORTED: EXIT.failed,
  CHAIN_UNAVAILABLE: EXIT.failed,
  TIMEOUT: EXIT.failed,
};
const EXITS: Record<string, number> = { too_early: EXIT.tooEarly, insufficient_balance: EXIT.notPaid };
const BAD_INPUT = ["InvalidTimeError", "InvalidAddressError"];

export function toFailure(error: unknown): Failure {
  if (error instanceof Failure) return error;
  if (error instanceof X402Error)
    return new Failure(error.code.toLowerCase(), error.message, CLIENT_EXITS[error.code] ?? EXIT.notPaid);
  // viem's long messages hold the RPC URL, and with it a provider's key.
  const {
    name,
    code,
    shortMessage,
    message = String(error),
    cause,
  } = Object(error) as Record<string, string | undefined>;
  if (
    error instanceof InvalidAmountError ||
    BAD_INPUT.includes(name ?? "") ||
    String(code).startsWith("ERR_PARSE_ARGS")
  )
    return usageError(message);
  if (error instanceof GatewayError && code === "unreachable")
    return new Failure(code, `${message} Start one, or set METERLOCK_URL.`);
  if (message === "fetch failed")
    return new Failure("unreachable", `The server did not answer (${causeOf(cause)}).`);
  const known = typeof code === "string" ? code.toLowerCase() : "failed";
  return new Failure(known, shortMessage ?? message, EXITS[known]);
}

export function causeOf(error: unknown): string {
  const { cause, code, message } = Object(error) as { cause?: unknown; code?: unknown; message?: string };
  if (cause) return causeOf(cause);
  return typeof code === "string" ? code : String(message);
}
