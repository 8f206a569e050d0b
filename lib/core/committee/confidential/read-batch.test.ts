import { decodeFunctionResult, encodeFunctionResult, keccak256, pad } from "viem";
import { expect, test } from "vitest";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";
import { readBatch } from "./read-batch";

const [TOKEN, OTHER] = ["0x01", "0x02"].map((hex) => pad(hex, { size: 20 }));
const blankRequest = decodeFunctionResult({
  abi,
  functionName: "getRequest",
  data: `${pad("0x20")}${"00".repeat(320)}${pad("0x0160").slice(2)}${"00".repeat(32)}`,
});
const account = decodeFunctionResult({ abi, functionName: "accountOf", data: pad("0x", { size: 192 }) });
const key = { x: pad("0x"), y: pad("0x") };
const step = { request: blankRequest, from: account, to: account, fromKey: key, toKey: key };
const returned = encodeFunctionResult({ abi, functionName: "readBatch", result: [7n, [step]] });

/** Asks a stand-in for a node on which every contract answers with request 7. */
async function isRead(confidentialTokens, token, lastId = "7") {
  const witness = { chainId: 1, confidentialTokens, callConfirmed: async () => returned };
  return !!(await readBatch([witness], { chainId: 1, token, lastId, digest: keccak256(returned) }));
}

test("a member that lists its tokens reads no other", async () => {
  expect(
    await Promise.all([
      isRead([TOKEN], TOKEN),
      isRead([TOKEN], OTHER),
      isRead([], TOKEN),
      isRead(undefined, OTHER),
    ]),
  ).toEqual([true, false, false, true]);
});

test("a batch must end at the request that was named", async () => {
  expect(await isRead([TOKEN], TOKEN, "8")).toBe(false);
});
