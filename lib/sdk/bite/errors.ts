import { InvalidAnswerError } from "@/lib/protocol/bite/answers";

export type BiteErrorCode = "invalid_input" | "unreachable" | "not_bite" | "refused" | "invalid_answer";

export class BiteError extends Error {
  override readonly name = "BiteError";
  readonly code: BiteErrorCode;

  constructor(code: BiteErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** `code` says whose fault it is if `parse` refuses: the node's, or that of a caller who passed its answer on. */
export function checkedAnswer<Parsed>(code: BiteErrorCode, parse: () => Parsed): Parsed {
  try {
    return parse();
  } catch (error) {
    throw error instanceof InvalidAnswerError ? new BiteError(code, error.message) : error;
  }
}
