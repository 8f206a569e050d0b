import { expect, test } from "vitest";
import { hostAllowed, parseHostPattern } from "./host-pattern";

test.each([
  ["API.example.com", "https://api.example.com./v1", true],
  ["example.com", "https://example.com:8443", true],
  ["example.com", "https://api.example.com", false],
  ["example.com", "https://example.com.evil.test", false],
  ["*.example.com", "https://a.b.example.com", true],
  ["*.example.com", "https://example.com", false],
  ["*.example.com", "https://notexample.com", false],
  ["example.com:443", "https://example.com", true],
  ["localhost:8080", "http://localhost:8081", false],
  ["[::1]:80", "http://[0::1]", true],
  ["bücher.example", "https://xn--bcher-kva.example", true],
])("%s for %s is %s", (pattern, url, allowed) => {
  expect(hostAllowed([parseHostPattern(pattern)], new URL(url))).toBe(allowed);
});

test.each([
  "",
  "*",
  "https://example.com",
  "example.com/path",
  "a b",
  "user@example.com",
  "example.com:99999",
])("%j is no pattern", (text) => {
  expect(() => parseHostPattern(text)).toThrow(/expected a host/);
});
