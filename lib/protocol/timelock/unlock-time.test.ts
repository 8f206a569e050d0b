import { expect, test } from "vitest";
import { parseUnlockTime, requireFuture } from "./unlock-time";

const now = new Date("2030-01-01T00:00Z");

test.each([
  ["2030-01-31T12:00Z", "2030-01-31T12:00Z"],
  [" 2030-01-31 13:00 +01:00 ", "2030-01-31T12:00Z"],
  ["2030-01-31T06:30:15.5-0530", "2030-01-31T12:00:15.500Z"],
  ["2032-02-29 UTC", "2032-02-29T00:00Z"],
  ["90s", "2030-01-01T00:01:30Z"],
  ["1h 30m", "2030-01-01T01:30Z"],
  ["1h30min", "2030-01-01T01:30Z"],
  ["5 Minutes", "2030-01-01T00:05Z"],
  ["2 Weeks 1 day", "2030-01-16T00:00Z"],
])("%j is %s", (text, time) => {
  expect(parseUnlockTime(text, now)).toEqual(new Date(time));
});

test.each([
  ["2029-12-31T23:59Z", "already public"],
  ["2030-01-01T01:00+01:00", "already public"],
  ["0s", "already public"],
  ["2030-01-31T12:00", "no zone"],
  ["2030-01-31", "no zone"],
  ["2030-02-31T12:00Z", "no such date"],
  ["2031-02-29T12:00Z", "no such date"],
  ["2030-13-01T12:00Z", "no such date"],
  ["2030-01-31T25:00Z", "no such date"],
  ["2030-01-31T12:00+25:00", "no such date"],
  ["999999999w", "year 10000"],
  ["6M", "minutes or months"],
  ...["", "60", "-1h", "1.5h", "1 month", "5ms", "01/02/2031"].map((text) => [text, "Write a time like"]),
])("%j is refused: %s", (text, cause) => {
  expect(() => parseUnlockTime(text, now)).toThrow(
    expect.objectContaining({ name: "InvalidTimeError", message: expect.stringContaining(cause) }),
  );
});

test("an invalid Date is not in the future", () => {
  expect(() => requireFuture(new Date(Number.NaN), now)).toThrow("not a time");
});
