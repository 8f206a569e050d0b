import fc from "fast-check";
import { encodeFunctionData, encodeFunctionResult, multicall3Abi, toHex } from "viem";
import { expect, test } from "vitest";
import { decodeAggregate3, encodeAggregate3 } from "./multicall";

const bytes = fc.uint8Array({ maxLength: 100 }).map((array) => toHex(array));
const address = fc.uint8Array({ minLength: 20, maxLength: 20 }).map((array) => toHex(array));

test("calls are encoded as viem encodes them", () => {
  fc.assert(
    fc.property(fc.array(fc.record({ to: address, data: bytes })), (calls) => {
      const args = [calls.map(({ to, data }) => ({ target: to, allowFailure: true, callData: data }))];
      expect(encodeAggregate3(calls)).toBe(
        encodeFunctionData({ abi: multicall3Abi, functionName: "aggregate3", args }),
      );
    }),
  );
});

test("results that viem encodes are decoded", () => {
  fc.assert(
    fc.property(fc.array(fc.record({ success: fc.boolean(), data: bytes })), (results) => {
      const result = results.map(({ success, data }) => ({ success, returnData: data }));
      expect(
        decodeAggregate3(encodeFunctionResult({ abi: multicall3Abi, functionName: "aggregate3", result })),
      ).toEqual(results);
    }),
  );
});
