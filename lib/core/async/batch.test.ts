import { expect, test } from "vitest";
import { batched } from "./batch";

test("calls made together share loads, and each gets its own answer", async () => {
  const sizes = [];
  const double = batched(10, async (inputs) => {
    sizes.push(inputs.length);
    return inputs.map((n) => n * 2);
  });
  const inputs = Array.from({ length: 35 }, (_, i) => i);
  expect(await Promise.all(inputs.map(double))).toEqual(inputs.map((n) => n * 2));
  expect(sizes).toEqual([10, 10, 10, 5]);
});

test("a failed load fails its own callers only", async () => {
  const echo = batched(10, async (inputs) => {
    if (inputs.includes("bad")) throw new Error("load failed");
    return inputs;
  });
  await expect(echo("bad")).rejects.toThrow("load failed");
  expect(await echo("good")).toBe("good");
});
