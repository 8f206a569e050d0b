import { expect } from "vitest";

/** What `toMatchObject` should find in one of Meterlock's own errors. */
export function refusal(status: number, error: string, cause: RegExp | string = /./): object {
  return {
    status,
    headers: { "x-meterlock-error": error },
    json: { error, message: expect.stringMatching(cause) },
  };
}
