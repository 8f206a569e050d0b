import { expect, test } from "vitest";
import { clientIp, inRanges } from "./client-ip";

test.each([
  ["no proxy is listed", "10.0.0.1", "1.1.1.1", [], "10.0.0.1"],
  ["the peer is not a listed proxy", "8.8.8.8", "1.1.1.1", ["10.0.0.0/8"], "8.8.8.8"],
  ["a buyer adds hops of their own", "10.0.0.1", "9.9.9.9, 1.1.1.1, 10.0.0.2", ["10.0.0.0/8"], "1.1.1.1"],
  ["the peer is IPv4 within IPv6", "::ffff:10.0.0.1", "1.1.1.1", ["10.0.0.0/8"], "1.1.1.1"],
  ["a proxy is listed by its bare address", "10.0.0.1", "1.1.1.1", ["::1", "10.0.0.1"], "1.1.1.1"],
  ["proxies add ports", "10.0.0.1", "1.1.1.1:5000, 10.0.0.2:443", ["10.0.0.0/8"], "1.1.1.1"],
  ["an IPv6 hop has a port", "10.0.0.1", "[2001:db8::1]:5000", ["10.0.0.0/8"], "2001:db8::1"],
  ["the header is empty", "10.0.0.1", "", ["10.0.0.0/8"], "10.0.0.1"],
])("finds the buyer's address when %s", (_, peer, forwardedFor, proxies, expected) => {
  expect(clientIp(peer, forwardedFor, proxies)).toBe(expected);
});

test("a range that cannot be read is an error, and an address that cannot is in no range", () => {
  expect(() => inRanges("10.0.0.1", ["loopback"])).toThrow();
  expect(inRanges("unknown", ["0.0.0.0/0"])).toBe(false);
});
