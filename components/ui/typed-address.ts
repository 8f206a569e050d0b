import { InvalidAddressError, parseRecipient } from "@/lib/protocol/address";

/** Why money cannot be sent to typed text, if it cannot. */
export function recipientError(text: string): string | undefined {
  try {
    parseRecipient(text);
    return undefined;
  } catch (error) {
    if (error instanceof InvalidAddressError)
      return error.message.replace(/^./, (first) => first.toUpperCase());
    throw error;
  }
}
