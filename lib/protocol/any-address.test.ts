import { expect, test } from "vitest";
import { parseAnyAddress, parseRecipientOf } from "./any-address";
import { RAIL_FAMILIES } from "./rail-family";

const ADDRESSES = {
  evm: "0x036CbD53842c5426634e7929541eC2318f3dCF7e",
  solana: "5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d",
  stellar: "GBBD47IF6LWK7P7MDEVSCWR7DPUWV3NY3DTQEVFL4NAT4AQH3ZLLFLA5",
};

test.each(RAIL_FAMILIES)("an address on %s is read there, and named on the other families", (family) => {
  const address = ADDRESSES[family];
  expect(parseAnyAddress(` ${address} `)).toBe(address);
  expect(parseRecipientOf(family, address)).toBe(address);
  for (const other of RAIL_FAMILIES.filter((one) => one !== family))
    expect(() => parseRecipientOf(other, address)).toThrow(
      new RegExp(`^this [a-z ]+ ${family} address;`, "i"),
    );
});

test("an address of any family keeps that family's checks", () => {
  expect(parseAnyAddress(ADDRESSES.evm.toLowerCase())).toBe(ADDRESSES.evm);
  expect(() => parseAnyAddress(ADDRESSES.stellar.replace("BBD", "BBE"))).toThrow("wrong checksum");
  expect(() => parseAnyAddress("0x12")).toThrow("expected an EVM, Solana or Stellar address");
});
