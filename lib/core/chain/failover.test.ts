import { toHex } from "viem";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Chain } from "@/e2e/harness/chain";
import { closeOrigins } from "@/e2e/harness/origin";
import { newAddress, newWallet, signPayment } from "@/e2e/harness/payer";
import { startRpcProxy } from "@/e2e/harness/production";
import { startServices } from "@/e2e/harness/services";
import { createCore } from "../core";
import { migrate } from "../db/migrate";

let services, chain, nodes;
beforeAll(async () => {
  services = await startServices();
  await migrate(services.config.databaseUrl);
  chain = new Chain(services.config.networks[0], "");
});
afterAll(() => Promise.all([services.stop(), closeOrigins()]));

async function connect({ onTestFinished }) {
  nodes = await Promise.all([0, 1].map(() => startRpcProxy(chain.network.rpcUrl)));
  const networks = [{ ...chain.network, rpcUrl: nodes[0].url, fallbackRpcUrls: [nodes[1].url] }];
  const core = createCore({ ...services.config, networks, logLevel: "silent" });
  onTestFinished(core.close);
  return core;
}

const height = async () => Number(await chain.rpc("eth_blockNumber"));

async function pay() {
  const payer = newWallet();
  await chain.rpc("anvil_dealERC20", payer.address, chain.usdc, toHex(10));
  await chain.passBlocks(1n);
  const before = await height();
  const payment = await signPayment(payer, { network: chain.network, payTo: newAddress(), amount: 1n });
  await chain.submit(payment);
  await chain.passBlocks(3n);
  return { before, id: { asset: chain.usdc, payer: payer.address, nonce: payment.authorization.nonce } };
}

test("the watcher does not take a range's logs from a node that has not reached its end", async (context) => {
  const core = await connect(context);
  const [{ watcher }] = core.evm;
  await watcher.placeCursor();
  const { id } = await pay();
  const end = await height();
  let failures = 1;
  nodes[0].fault = ({ method }, response) =>
    method === "eth_getLogs" && failures-- > 0 && response.writeHead(503).end();
  // It is behind until the watcher asks it how far it has got.
  nodes[1].fault = ({ method }, response) => {
    if (method === "eth_blockNumber") nodes[1].fault = undefined;
    return method === "eth_getLogs" && response.end('{"result":[]}');
  };
  const [seen, blocks] = [[], []];
  core.rails[0].listen({
    confirmed: async (_tx, uses, block) => void (seen.push(...uses), blocks.push(block.number)),
    rewind: async () => {},
  });
  core.loops.set("watcher", await watcher.start());
  await expect.poll(() => Math.max(...blocks)).toBeGreaterThanOrEqual(end);
  expect(seen).toMatchObject([id]);
});

test("a node that is behind cannot show that a payment is unused", async (context) => {
  const [rail] = (await connect(context)).rails;
  const { id, before } = await pay();
  nodes[0].fault = async ({ method, params }, response) =>
    method === "eth_call" &&
    response.end(JSON.stringify({ result: await chain.rpc(method, params[0], toHex(before)) }));
  expect(await rail.findUse(id, before, before)).toBe("unused");
  expect(await rail.findUse(id, before, await height())).toBe("unconfirmed");
  nodes[0].fault = undefined;
  expect(await rail.findUse(id, before, await height())).toMatchObject(id);
});
