import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeHeader, encodeHeader } from "./headers";
import { parsePayment } from "./payment";
import { PaymentRefusedError } from "./refusal";

test("a header is base64 of UTF-8 JSON", () => {
  const value = { description: "Wetter für 東京 ☂️" };
  expect(encodeHeader(value)).toBe(Buffer.from(JSON.stringify(value)).toString("base64"));
  expect(decodeHeader(Buffer.from(JSON.stringify(value)).toString("base64url"))).toEqual(value);
});

test("whatever is not a payment is refused as malformed", () => {
  fc.assert(
    fc.property(fc.oneof(fc.string(), fc.jsonValue().map(encodeHeader)), (header) => {
      expect(() => parsePayment(decodeHeader(header))).toThrow(PaymentRefusedError);
    }),
  );
});
