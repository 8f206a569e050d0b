import { decodeErrorResult, formatEther, type Hex, isHex } from "viem";
import { confidentialAbi } from "@/lib/protocol/confidential/abi";
import type { Failure } from "@/lib/protocol/confidential/requests";

/** `code` is how a callback failed, or why no request was made. Either way no token has moved to anyone else. */
export class ConfidentialTokenError extends Error {
  override readonly name = "ConfidentialTokenError";
  readonly code:
    | Failure
    | "invalid_amount"
    | "invalid_recipient"
    | "callback_fee_missing"
    | "no_viewer"
    | "wrong_key"
    | "unknown_request"
    | "reverted";

  constructor(code: ConfidentialTokenError["code"], message: string) {
    super(message);
    this.code = code;
  }
}

/** Throws a known revert in plain words. It reads the raw data, as the caller's client may be from another copy of viem. */
export function explainRevert(error: unknown): never {
  for (let link = error; link instanceof Error; link = link.cause) {
    const { raw, data } = link as { raw?: unknown; data?: unknown };
    const bytes = [raw, data].find((value) => isHex(value));
    const explained = bytes && explain(bytes);
    if (explained) throw explained;
  }
  throw error;
}

function explain(data: Hex): ConfidentialTokenError | undefined {
  let revert: ReturnType<typeof decodeErrorResult<typeof confidentialAbi>>;
  try {
    revert = decodeErrorResult({ abi: confidentialAbi, data });
  } catch {
    return undefined;
  }
  switch (revert.errorName) {
    case "CallbackFeeMissing":
      return new ConfidentialTokenError(
        "callback_fee_missing",
        `The callback fee is ${formatEther(revert.args[2])}, and ${revert.args[0]} has deposited ${formatEther(revert.args[1])}.`,
      );
    case "DepositTooSmall":
      return new ConfidentialTokenError(
        "invalid_amount",
        `Only ${formatEther(revert.args[0])} is deposited for callback fees.`,
      );
    case "NotEnoughToRelease":
      return new ConfidentialTokenError(
        "invalid_amount",
        `Only ${revert.args[0]} base units are held and not minted.`,
      );
    case "ERC20InvalidReceiver":
      return new ConfidentialTokenError("invalid_recipient", `${revert.args[0]} cannot receive this token.`);
    case "UnknownRequest":
      return new ConfidentialTokenError("unknown_request", `The token has no request ${revert.args[0]}.`);
    case "NotOverdue":
      return new ConfidentialTokenError(
        "reverted",
        `Request ${revert.args[0]} has ended, or has not waited an hour yet.`,
      );
    case "ViewerNotRegistered":
      return new ConfidentialTokenError(
        "no_viewer",
        `${revert.args[0]} has no public key registered with this token.`,
      );
    case "AccessManagedUnauthorized":
      return new ConfidentialTokenError(
        "reverted",
        `The token's AccessManager does not allow ${revert.args[0]} to do this.`,
      );
    default:
      return undefined;
  }
}
