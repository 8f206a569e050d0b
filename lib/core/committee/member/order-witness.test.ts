import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { keccak256 } from "viem";
import { expect, onTestFinished, test } from "vitest";
import { createOrderWitness } from "./order-witness";

/** A stand-in for a node, which shows whatever orders and blocks the test gives it. */
async function startNode() {
  const [orders, blocks] = [new Map(), new Map()];
  const server = createServer(async (req, res) => {
    const { method, params } = await json(req);
    const [order, block] = [orders, blocks].map((map) => map.get(Number(params[0])));
    const result = {
      eth_chainId: "0x7",
      meterlock_getOrder: order && { blockNumber: params[0], transactions: order },
      eth_getBlockByNumber: block && { transactions: block.map((raw) => keccak256(raw)) },
    }[method];
    res.end(JSON.stringify({ result: result ?? null }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const folder = mkdtempSync(join(tmpdir(), "meterlock-orders-"));
  onTestFinished(() => {
    server.close();
    rmSync(folder, { recursive: true });
  });
  const witness = (chainId = 7) => {
    const made = createOrderWitness(folder, { chainId, rpcUrl: `http://127.0.0.1:${server.address().port}` });
    onTestFinished(made.close);
    return made;
  };
  return { orders, blocks, witness };
}

test("a member accepts one order for a block, even after a restart", async () => {
  const { orders, witness } = await startNode();
  expect(await witness().fixedOrder(5)).toBeUndefined();
  orders.set(5, ["0xaa", "0xbb"]);
  expect(await witness().fixedOrder(5)).toEqual(["0xaa", "0xbb"]);
  orders.set(5, ["0xbb", "0xaa"]);
  await expect(witness().fixedOrder(5)).rejects.toThrow("has seen another order for block 5");
  await expect(witness(8).fixedOrder(5)).rejects.toThrow("it serves chain 7");
});

test("it goes on only with a chain that mined the last order as it was fixed", async () => {
  const { orders, blocks, witness } = await startNode();
  const { fixedOrder } = witness();
  orders.set(4, ["0x99"]).set(5, ["0xaa"]).set(6, ["0xbb"]);
  await fixedOrder(5);
  await expect(fixedOrder(6)).rejects.toThrow("Block 5 does not hold the order");
  blocks.set(5, ["0xff", "0xaa"]);
  await expect(fixedOrder(6)).rejects.toThrow("Block 5 does not hold the order");
  blocks.set(5, ["0xaa"]);
  expect(await fixedOrder(6)).toEqual(["0xbb"]);
  expect(await fixedOrder(5)).toEqual(["0xaa"]);
  await expect(fixedOrder(4)).rejects.toThrow("Block 4 does not hold the order");
});
