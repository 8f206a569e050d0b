import { encodeAbiParameters, getAddress, pad, parseAbiParameters, zeroHash } from "viem";
import { expect, test } from "vitest";
import { decodeUses, PERMIT_COLLECTED } from "./uses";

const [collector, usdc, otherToken, owner] = ["c", "a", "b", "d"].map((digit) =>
  getAddress(`0x${digit.repeat(40)}`),
);

const collected = (address) => ({
  address: address.toLowerCase(),
  topics: [PERMIT_COLLECTED, pad(owner), zeroHash],
  data: encodeAbiParameters(parseAbiParameters("address, uint256, address, uint256"), [usdc, 0n, owner, 5n]),
  blockNumber: "0x1",
});

test("a listed token cannot report a payment in another", () => {
  expect(decodeUses([collected(collector)], collector)).toMatchObject([
    { asset: usdc, transfer: { amount: 5n } },
  ]);
  expect(decodeUses([collected(otherToken)], collector)).toEqual([]);
});
