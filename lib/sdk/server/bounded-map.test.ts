import { afterEach, expect, test, vi } from "vitest";
import { BoundedMap } from "./bounded-map";

afterEach(() => vi.useRealTimers());

test("the oldest entries go when the weights pass the capacity, and the rest when their time is up", () => {
  const map = new BoundedMap(10, 60);
  for (const key of ["a", "b", "a", "c"]) map.set(key, key, 5);
  expect([map.get("a"), map.get("b"), map.get("c"), map.hasRoom()]).toEqual(["a", undefined, "c", false]);

  vi.setSystemTime(Date.now() + 60_000);

  expect([map.get("c"), map.hasRoom()]).toEqual([undefined, true]);
});
