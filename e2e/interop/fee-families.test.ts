import { parseGwei, parseTransaction, toFunctionSelector, toHex } from "viem";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { meterlock } from "../harness/command";
import { listApi } from "../harness/listing";
import { closeOrigins } from "../harness/origin";
import { signPayment } from "../harness/payer";
import { startProduction } from "../harness/production";
import { send } from "../harness/send";

// Anvil runs the transactions. The node before it is a stand-in that applies one family's published rules.

const selector = (signature) => toFunctionSelector(signature).slice(2);
const answer = (response, result) => response.end(JSON.stringify({ result }));
const refuse = (response, message) => response.end(JSON.stringify({ error: { code: -32_000, message } }));

let site;

beforeAll(async () => void (site = await startProduction()));
afterAll(async () => {
  await site?.stop();
  await closeOrigins();
});

/** Makes two paid calls that take all of a wallet's money, and gives the transactions that the node was offered. */
async function payTwice(family, rules) {
  const offered = [];
  site.nodes[0].fault = (request, response) => {
    const transaction = request.method === "eth_sendRawTransaction" && parseTransaction(request.params[0]);
    if (transaction) offered.push(transaction);
    return rules({ ...request, transaction }, response);
  };
  const settings = { METERLOCK_CONFIG: site.configFile(`${family}.json`, { family, fallbackRpcUrls: [] }) };
  const roles = await Promise.all([
    site.run("serve", settings, site.services.config.port),
    site.run("worker", settings),
  ]);
  onTestFinished(() => Promise.all(roles.map((role) => role.signal("SIGKILL"))));
  const [api, payer] = [await listApi(roles[0].url, site.chain), await site.chain.newPayer("0.02")];
  for (const _ of [1, 2]) {
    const { headers } = await signPayment(payer, api.terms);
    expect((await send(`${api.url}/paid`, { headers })).status).toBe(200);
  }
  expect(await api.earned()).toBe(20_000n);
  return offered;
}

test("Polygon: the tip is never under 25 gwei, whatever the node suggests", async () => {
  const offered = await payTwice(
    "polygon",
    ({ transaction }, response) =>
      transaction?.maxPriorityFeePerGas < parseGwei("25") && refuse(response, "transaction underpriced"),
  );
  expect(offered[0].maxPriorityFeePerGas).toBe(parseGwei("25"));
});

test("SKALE: the fee cap, all of which is charged, is the node's price", async () => {
  const price = parseGwei("7");
  const offered = await payTwice("skale", ({ method }, response) => {
    if (method === "eth_maxPriorityFeePerGas") return refuse(response, "method not found");
    return method === "eth_gasPrice" && answer(response, toHex(price));
  });
  expect([offered[0].maxFeePerGas, offered[0].maxPriorityFeePerGas ?? 0n]).toEqual([price, 0n]);
});

test("Arbitrum: the gas limit covers posting, and heights are not those of block.number", async () => {
  const posting = 900_000n;
  // ArbSys: any call returns anvil's height.
  await site.chain.rpc("anvil_setCode", `0x${"64".padStart(40, "0")}`, "0x4360005260206000f3");
  const offered = await payTwice("arbitrum", async ({ method, params, transaction }, response) => {
    if (transaction?.gas < posting + 100_000n) return refuse(response, "intrinsic gas too low");
    if (method !== "eth_call") return false;
    const [call, ...rest] = params;
    if (BigInt(call.to) === 0xc8n) return answer(response, toHex(posting, { size: 32 }).padEnd(194, "0"));
    if (!call.data.includes(selector("getBlockNumber()"))) return false;
    // Ethereum's height is far lower. Taken for this chain's, it would count the first payment twice.
    const data = call.data.replace(selector("getBlockNumber()"), selector("getCurrentBlockCoinbase()"));
    return answer(response, await site.chain.rpc("eth_call", { ...call, data }, ...rest));
  });
  expect(offered[0].gas).toBeGreaterThan(2n * posting);
});

test("the audit passes", async () => {
  site.nodes[0].fault = undefined;
  const audit = meterlock(["audit"], site.env);
  expect(await audit.exited, audit.output()).toBe(0);
});
