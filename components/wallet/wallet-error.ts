const USER_REJECTED = 4001;
const REQUEST_ALREADY_OPEN = -32002;

function hasCode(error: unknown, code: number): boolean {
  if (typeof error !== "object" || error === null) return false;
  return ("code" in error && error.code === code) || ("cause" in error && hasCode(error.cause, code));
}

/** viem's errors for a node that is down, slow or answers with an HTTP error. */
function isUnanswered(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  return ["HttpRequestError", "TimeoutError"].includes(error.name) || isUnanswered(error.cause);
}

/** A plain sentence for an error that may have come from a wallet. */
export function describeWalletError(error: Error): string {
  if (hasCode(error, USER_REJECTED))
    return "You declined the request in your wallet. Nothing was signed or sent.";
  if (hasCode(error, REQUEST_ALREADY_OPEN))
    return "Your wallet already has a request open. Answer it there, then try again.";
  if ("shortMessage" in error && isUnanswered(error))
    return "The network’s node did not answer. It may be down or busy, or you may be offline.";
  return "shortMessage" in error && typeof error.shortMessage === "string"
    ? error.shortMessage
    : error.message;
}
