import { expect, test } from "vitest";
import { createX402Client, decodeReceipt } from "@/lib/sdk/client";
import { GOODS } from "../harness/origin";
import { useStack } from "../harness/stack";

const stack = useStack();

test("pays a hosted API", async () => {
  const [api, account] = await Promise.all([stack.listApi(), stack.base.newPayer()]);
  const client = createX402Client({ account, gateway: stack.url, budgetUsd: 1 });
  const response = await client.fetch(`${api.url}/paid`);
  expect(await response.text()).toBe(GOODS);
  expect(decodeReceipt(response)).toMatchObject({ success: true, payer: account.address });
  expect(client.spending()).toEqual({ spentUsd: "0.01", heldUsd: "0", remainingUsd: "0.99" });
  expect(await client.getBalance("base-sepolia")).toMatchObject({ formatted: "0.99" });
});
