const USER_REJECTED = 4001;
const REQUEST_ALREADY_OPEN = -32002;

function hasCode(error: unknown, code: number): boolean {
  if (typeof error !== "object" || error === null) return false;
  return ("code" in error && error.code === code) || ("cause" in error && hasCode(error.cause, code));
}

/** A plain sentence for an error that may have come from a wallet. */
export function describeWalletError(error: Error): string {
  if (hasCode(error, USER_REJECTED))
    return "You declined the request in your wallet. Nothing was signed or sent.";
  if (hasCode(error, REQUEST_ALREADY_OPEN))
    return "Your wallet already has a request open. Answer it there, then try again.";
  return "shortMessage" in error && typeof error.shortMessage === "string"
    ? error.shortMessage
    : error.message;
}
