import { expect, test } from "vitest";
import { matchEndpoint } from "./match-endpoint";
import { readRequestPath } from "./request-path";

const endpoints = [
  ["ANY", "/*", 0n],
  ["GET", "/report", 5n],
  ["GET", "/users/:id", 2n],
  ["GET", "/users/me", 0n],
  ["GET", "/files/*", 3n],
  ["GET", "/files/public/*", 0n],
  ["POST", "/café", 4n],
  ["GET", "/slash/", 6n],
].map(([method, path, price]) => ({ method, path, price }));

const priceOf = (method, path, list = endpoints) =>
  matchEndpoint(list, method, readRequestPath(path).segments).price;

test.each([
  ["GET", "/other", 0n],
  ["GET", "", 0n],
  ["GET", "/report", 5n],
  ["POST", "/report", 0n],
  ["HEAD", "/report", 5n],
  ["GET", "/REPORT", 5n],
  ["GET", "/report/", 5n],
  ["GET", "/%72eport", 5n],
  ["GET", "/report;v=1", 5n],
  ["GET", "/report.", 5n],
  ["GET", "/report%20", 5n],
  ["GET", "/report%3Fx", 5n],
  ["GET", "/users/7", 2n],
  ["GET", "/users/me", 0n],
  ["GET", "/users/ME", 2n],
  ["GET", "/Users/7/", 2n],
  ["GET", "/files/a/b", 3n],
  ["GET", "/files", 3n],
  ["GET", "/files/public/a", 0n],
  ["GET", "/FILES/a", 3n],
  ["POST", "/caf%C3%A9", 4n],
  ["POST", "/cafe%CC%81", 4n],
  ["GET", "/slash", 6n],
])("%s %s costs %s", (method, path, price) => {
  expect(priceOf(method, path)).toBe(price);
});

test.each([
  "//report",
  "/a/../report",
  "/./report",
  "/a/%2e%2e/report",
  "/a/..;/report",
  "/a%2freport",
  "/a%5creport",
  "/a\\report",
  "/%2572eport",
  "/report%00",
  "/report#x",
  "/%zz",
  "/%c0%af",
])("%s is refused", (path) => {
  expect(() => priceOf("GET", path)).toThrow(expect.objectContaining({ status: 400, code: "invalid_path" }));
});

test("an unlisted path is a 404 and an unlisted method a 405", () => {
  expect(() => priceOf("GET", "/Report", endpoints.slice(1))).toThrow(
    expect.objectContaining({ status: 404 }),
  );
  expect(() => priceOf("DELETE", "/report", endpoints.slice(1))).toThrow(
    expect.objectContaining({ status: 405 }),
  );
  expect(() => priceOf("TRACE", "/other")).toThrow(expect.objectContaining({ status: 405 }));
});

const [soon, later] = [new Date("2030-01-01T00:00Z"), new Date("2031-01-01T00:00Z")];
const embargoed = [
  ["ANY", "/*", 9n, null],
  ["GET", "/report", 1n, soon],
  ["GET", "/REPORT/", 0n, later],
  ["GET", "/files/*", 0n, soon],
  ["GET", "/files/index", 0n, null],
].map(([method, path, price, embargoUntil]) => ({ method, path, price, embargoUntil }));

test.each([
  ["GET", "/other", null],
  ["GET", "/report", later],
  ["GET", "/Report;v=1", later],
  ["HEAD", "/report", later],
  ["POST", "/report", later],
  ["GET", "/FILES/a", soon],
  ["GET", "/files", soon],
  ["GET", "/files/index", null],
  ["GET", "/files/INDEX", soon],
])("%s %s is under embargo until %s", (method, path, until) => {
  expect(matchEndpoint(embargoed, method, readRequestPath(path).segments).embargoUntil).toEqual(until);
});
