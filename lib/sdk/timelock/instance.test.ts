import { afterEach, expect, test } from "vitest";
import { closeOrigins, startOrigin } from "@/e2e/harness/origin";
import { g1ToHex, g2ToHex } from "@/lib/protocol/bls/evm";
import { publicKeyOf, randomSecretKey, sign } from "@/lib/protocol/bls/signature";
import { conditionPoint } from "@/lib/protocol/timelock/condition";
import { getKey, watchSlots } from "./index";

// Stand-ins for instances that a real one cannot be made to imitate: one that lies, and one on a slow chain.

afterEach(closeOrigins);

const secret = randomSecretKey();
const publicKeyHex = g2ToHex(publicKeyOf(secret));
const keyOf = (value) => g1ToHex(sign(secret, conditionPoint(1, { kind: "height", value: BigInt(value) })));
const condition = { kind: "height", value: 5n };

/** Its chain grows by a block with each request for a key. */
async function standIn(answer) {
  let height = 10;
  const { url } = await startOrigin((response, request) => {
    const [, wanted] = /keys\/(\d+)$/.exec(request.url) ?? [];
    const body = wanted
      ? answer(Number(wanted), height++)
      : { chainId: 1, publicKeyHex, height, blockTimeMs: 1 };
    response.writeHead(body.error ? 425 : 200).end(JSON.stringify(body));
  });
  return { url, network: "eip155:1" };
}

const threeDeep = (wanted, height) =>
  height >= wanted + 3 ? { signature: keyOf(wanted) } : { error: "too_early", message: "Not yet." };

test.each([
  ["another height's key", { signature: keyOf(4) }],
  ["a key that is no point", { signature: "0x12" }],
  ["no key", {}],
])("%s is refused", async (_, body) => {
  await expect(getKey(await standIn(() => body), condition)).rejects.toMatchObject({ code: "wrong_key" });
});

test("an instance that is down is named, and a call that was called off is not blamed on it", async () => {
  const instance = await standIn(threeDeep);
  await expect(getKey(instance, condition, AbortSignal.abort())).rejects.toMatchObject({
    name: "AbortError",
  });
  await closeOrigins();
  await expect(getKey(instance, condition)).rejects.toMatchObject({
    code: "unreachable",
    message: expect.stringContaining(new URL(instance.url).host),
  });
});

test.each([
  ["the newest slot", undefined, [10n, 14n]],
  ["each chosen slot", { heights: [12n, 3n, 11n] }, [3n, 11n, 12n]],
])("watching waits for %s to be confirmed", async (_, options, heights) => {
  const watcher = watchSlots(await standIn(threeDeep), options);
  const seen = [];
  await new Promise((resolve, reject) => {
    watcher.on("error", reject).on("blockHeader", ({ height, secret: key }) => {
      if (seen.push([height, g1ToHex(key)]) === heights.length) resolve();
    });
  }).finally(watcher.stop);
  expect(seen).toEqual(heights.map((height) => [height, keyOf(height)]));
});
