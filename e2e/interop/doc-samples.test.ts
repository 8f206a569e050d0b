import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { chromium } from "@playwright/test";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { ensureIdentity, readIdentity, readSettings } from "@/lib/core/committee/member/folder";
import { readRoster } from "@/lib/core/committee/roster";
import { readEnvironment } from "@/lib/core/config/environment";
import { localPorts } from "@/lib/core/config/local";
import { readOutsideChains } from "@/lib/core/config/production";
import { g2ToHex } from "@/lib/protocol/bls/evm";
import { publicKeyOf } from "@/lib/protocol/bls/signature";
import { launchOptions } from "../browser/chromium";
import { linkAgent, mintToken } from "../harness/agent";
import { root } from "../harness/build";
import { blocksIn, commandsIn, localize, readDocBlocks } from "../harness/doc-blocks";
import { DocProject, outputOf } from "../harness/doc-project";
import { officialFetch } from "../harness/official-client";
import { GOODS, startOrigin } from "../harness/origin";
import { newAddress } from "../harness/payer";
import { claimPorts } from "../harness/ports";
import { startSeller } from "../harness/seller";
import { send, succeeded } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

/** Shell lines that are not run here. Where another test runs one, `by` is its file and the words that do it. */
const EXCUSED_LINES = [
  { line: /^npm start$/, why: "another test runs it", by: ["e2e/faults/start.test.ts", '"npm", ["start"'] },
  { line: /^npm test$/, why: "it is what runs this file", by: [".ci/run", "npm test"] },
  { line: /^npm run bench( -- verify)?$/, why: "it is the benchmark, which needs an idle machine" },
  {
    line: /^npm install \.\/meterlock-[\d.]+\.tgz$/,
    why: "another test installs the package",
    by: ["e2e/interop/package.test.ts", '["a tarball", tarball]'],
  },
  {
    line: /^npx meterlock start$/,
    why: "another test starts the installed package",
    by: ["e2e/interop/package.test.ts", 'startCommand(bin, ["start"'],
  },
  {
    line: /^npm run meterlock -- committee approve <folder> <message>$/,
    why: "another test runs it, with a motion to approve",
    by: ["e2e/faults/swaps.test.ts", '["committee", "approve", folder, message'],
  },
  {
    line: /^npx snarkjs |^mkdir shielded-keys$|^cp \S+ shielded-keys\/spend\.(wasm|zkey)$/,
    why: "another test runs the ceremony's blocks, on a tiny circuit",
    by: ["prover/test/ceremony.test.ts", 'page === "docs/ceremony.md"'],
  },
];
const NOT_CODE = [{ page: "docs/architecture.md", words: "lib/protocol/ ", why: "it is the folder layout" }];

const CENT = 10_000n;
const blocks = readDocBlocks();
const tested = new Set();
const stack = useStack({ env: { METERLOCK_COMMITTEE: "on" } });
let project, ports;

beforeAll(async () => {
  [project, ports] = await Promise.all([DocProject.create(), claimPorts()]);
});
afterAll(() => {
  project?.remove();
  ports?.release();
});

/** The test of the one block of `page` that holds `words`. */
function sample(page, words, does, run) {
  const found = blocks.filter((block) => block.page === page && block.code.includes(words));
  if (found.length === 1) tested.add(found[0]);
  test(`${page}: ${does}`, async () => {
    expect(found, `The blocks of ${page} that hold "${words}"`).toHaveLength(1);

    await run(found[0].code);
  });
}

const isExcused = (block) =>
  block.language === "sh"
    ? commandsIn(block).every((command) => EXCUSED_LINES.some(({ line }) => line.test(command)))
    : !block.language &&
      NOT_CODE.some(({ page, words }) => page === block.page && block.code.includes(words));
const untested = (all) =>
  all.filter((block) => !tested.has(block) && !isExcused(block)).map(({ page, line }) => `${page}:${line}`);

const local = (code, standIns?) => localize(code, { "http://localhost:3000": stack.url, ...standIns });
const start = (code, env?) => project.start(local(code), { METERLOCK_URL: stack.url, ...env });
const bash = (code, env?, standIns?) =>
  project.bash(local(code, standIns), { METERLOCK_URL: stack.url, ...env });
const expectPaid = (address, amount) =>
  eventually(async () => expect(await stack.base.balanceOf(address)).toBe(amount));
const newFetch = async (usd?) => officialFetch(await stack.base.newPayer(usd), stack.base);

/** A route that costs a cent, and the variables of a buyer who has a dollar. */
async function newPurchase() {
  const PRIVATE_KEY = generatePrivateKey();
  const [api] = await Promise.all([stack.listApi(), stack.base.fund(privateKeyToAddress(PRIVATE_KEY), "1")]);
  return { api, env: { PRIVATE_KEY, PAID_URL: `${api.url}/paid` } };
}

describe("the docs", () => {
  test("every block has a test or an excuse", () => {
    expect(untested(blocks), "Add a sample(…) to this file for each of these").toEqual([]);
  });

  test("a new block is noticed, however it is fenced, and so is a new line in an excused one", () => {
    const text = ["```sh", "npm start", "ls", "```", "1. ~~~py", "   ~~~", "> ````", "> ```", "> ````"];
    expect(untested(blocksIn("new.md", text.join("\n")))).toEqual(["new.md:1", "new.md:5", "new.md:7"]);
  });

  test("every excuse is needed, and what it relies on is there", () => {
    const commands = blocks.filter(({ language }) => language === "sh").flatMap(commandsIn);
    for (const { line, by, why } of EXCUSED_LINES) {
      expect(commands, why).toContainEqual(expect.stringMatching(line));
      if (by) expect(readFileSync(join(root, by[0]), "utf8").includes(by[1]), by.join(": ")).toBe(true);
    }
    expect(blocks.filter((block) => !block.language && isExcused(block))).toHaveLength(NOT_CODE.length);
  });

  test("a sample with an address that is not the test's own is not run", () => {
    for (const code of ["curl https://api.example.com/a", "curl api.example.com", "curl http://localhost:1"])
      expect(() => local(code)).toThrow("no stand-in on loopback");
  });

  test("the README links to every page", () => {
    const links = readFileSync(join(root, "README.md"), "utf8").matchAll(/\]\(docs\/(\w+\.md)/g);
    const pages = readdirSync(join(root, "docs")).filter((name) => name.endsWith(".md"));
    expect([...new Set([...links].map(([, page]) => page))].sort()).toEqual(pages.sort());
  });

  test("every TypeScript sample type-checks against the built package, and a wrong one does not", async () => {
    const code = 'import { createX402Client } from "meterlock/client";\ncreateX402Client({ budget: 1 });';
    const { stdout } = await project.typeCheck([
      ...blocks.filter(({ language }) => /^tsx?$/.test(language)),
      { page: "wrong", line: 1, language: "ts", code },
    ]);
    expect(stdout.trim().split(/\n(?=\S)/)).toEqual([expect.stringMatching(/^wrong\.1\.ts.*'budget'/s)]);
  });
});

describe("a seller's server", () => {
  async function serve(code) {
    const [payTo, port] = [newAddress(), ports.sparePort()];
    const server = start(code, {
      PAY_TO: payTo,
      PORT: String(port),
      METERLOCK_SERVICE_KEY: stack.serviceKey,
    });
    const url = `http://127.0.0.1:${port}`;
    await server.waitUntil(() => send(url).then(() => true));
    return { url, payTo };
  }

  async function sellsWeather(code) {
    const { url, payTo } = await serve(code);
    expect((await send(`${url}/weather`)).status).toBe(402);
    const buyer = await stack.base.newPayer();
    const response = await officialFetch(buyer, stack.base)(`${url}/weather`);
    expect(await response.json()).toEqual(
      code.includes("paidBy") ? { paidBy: buyer.address } : { sky: "clear" },
    );
    await expectPaid(payTo, CENT);
  }

  sample("README.md", "meterlock/server", "a route is paid for", sellsWeather);
  sample("docs/server.md", "meterlock/server/express", "Express names who paid", sellsWeather);
  sample("docs/server.md", "settlePayment", "a route is paid for without middleware", sellsWeather);

  sample("docs/server.md", "meterlock/server/hono", "Hono charges by the letter", async (code) => {
    const { url, payTo } = await serve(code);
    const response = await (await newFetch())(`${url}/shout?text=weather`);
    expect(await response.text()).toBe("WEATHER");
    await expectPaid(payTo, 700n);
  });

  sample(
    "docs/server.md",
    "meterlock/server/fastify",
    "Fastify charges after five free calls",
    async (code) => {
      const { url, payTo } = await serve(code);
      const statuses = [];
      for (let call = 0; call < 6; call++) statuses.push((await send(`${url}/weather`)).status);
      expect(statuses).toEqual([200, 200, 200, 200, 200, 402]);
      expect(await (await (await newFetch())(`${url}/weather`)).json()).toEqual({ sky: "clear" });
      await expectPaid(payTo, CENT);
    },
  );
});

describe("a buyer's program", () => {
  sample("README.md", "meterlock/client", "the wrapped fetch pays", async (code) => {
    const { api, env } = await newPurchase();
    expect(await outputOf(start(code, env))).toContain(GOODS);
    await expectPaid(api.payTo, CENT);
  });

  sample("docs/client.md", "decodeReceipt", "the client pays, and prints its receipt", async (code) => {
    const { api, env } = await newPurchase();
    const output = await outputOf(start(code, env));
    expect(output).toMatch(/the goods 0x\w{64} .*remainingUsd: \S*'0\.99'/s);
    const [hash] = /0x\w{64}/.exec(output);
    expect((await stack.base.client.getTransactionReceipt({ hash })).status).toBe("success");
    await expectPaid(api.payTo, CENT);
  });

  sample(
    "docs/client.md",
    "error.payment",
    "a call that failed is repeated with its payment",
    async (code) => {
      const seller = await startSeller({
        chains: [stack.base],
        paid: (response, sale) =>
          seller.payments.length === 1 ? sale.askAgain() : sale.settle().then(() => response.end(GOODS)),
      });
      const { env } = await newPurchase();
      expect(await outputOf(start(code, { ...env, PAID_URL: seller.url }))).toContain("200");
      expect(seller.payments).toEqual([seller.payments[0], seller.payments[0]]);
      await expectPaid(seller.payTo, CENT);
    },
  );

  sample("docs/client.md", "meterlock/react", "the button pays in a browser", async (code) => {
    const { api, env } = await newPurchase();
    project.write("buy.tsx", local(code));
    const app = await project.bundleForBrowser(`
      import { createRoot } from "react-dom/client";
      import { createX402Client } from "meterlock/client";
      import { Buy } from "./buy";
      const client = createX402Client({ privateKey: "${env.PRIVATE_KEY}", budgetUsd: "0.01" });
      createRoot(document.querySelector("main")).render(<Buy client={client} url="${env.PAID_URL}" />);`);
    const site = await startOrigin((response, { url }) =>
      url === "/app.js"
        ? response.setHeader("content-type", "text/javascript").end(app)
        : response
            .setHeader("content-type", "text/html")
            .end('<main></main><script type="module" src="/app.js"></script>'),
    );
    const browser = await chromium.launch(await launchOptions());
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(site.url);

    await page.getByRole("button", { name: "Buy ($0 spent)" }).click();
    await page.getByRole("button", { name: "Buy ($0.01 spent)" }).click();
    await expect.poll(() => page.textContent("button")).toMatch(/budget/i);
    await expectPaid(api.payTo, CENT);
  });

  sample("docs/client.md", "meterlock/agent", "the agent's link is approved, and it pays", async (code) => {
    const [api, key] = await Promise.all([stack.listApi(), stack.fundedKey()]);
    const agent = start(code, { PAID_URL: `${api.url}/paid` });
    await agent.waitUntil(() => /token=\S+\n/.test(agent.output()));
    const [, consentToken] = /token=(\S+)/.exec(agent.output());
    const approval = { consentToken, meteredKeyId: key.id, maxPerPeriodUsd: "0.5" };
    succeeded(await key.owner.call("POST", "/agent-keys/consent/approve", approval));

    expect(await outputOf(agent)).toContain(`${GOODS} 0.49`);
    await expectPaid(api.payTo, CENT);
  });
});

describe("a shell", () => {
  sample("docs/sellers.md", "/v1/apis", "curl lists an API, which is then paid for", async (code) => {
    const [{ owner }, WALLET] = [await stack.fundedKey(), newAddress()];
    const demoApi = `http://127.0.0.1:${localPorts(stack.instance.config.port).demoApi}`;
    const api = JSON.parse(
      await bash(code, { TOKEN: owner.token, WALLET }, { "http://127.0.0.1:3002": demoApi }),
    );
    expect(await (await (await newFetch())(`${api.url}/weather`)).json()).toHaveProperty("temperatureC");
    await expectPaid(WALLET, CENT);
  });

  sample("docs/buyers.md", "/metered/register", "curl makes a key with limits", async (code) => {
    const { owner } = await stack.fundedKey();
    const { id, apiKey } = JSON.parse(await bash(code, { TOKEN: owner.token }));
    expect(succeeded(await owner.call("GET", `/metered/keys/${id}`))).toMatchObject({
      label: "Research",
      maxPerTransactionUsd: 0.05,
      maxPerPeriodUsd: 1,
      periodType: "daily",
    });
    expect((await send(`${stack.url}/metered/usage`, { headers: { "x-api-key": apiKey } })).status).toBe(200);
  });

  sample("docs/buyers.md", "X-API-Key", "a key pays an outside API and a hosted one", async (code) => {
    const [key, seller, api] = await Promise.all([
      stack.fundedKey(),
      startSeller({ chains: [stack.base] }),
      stack.listApi(undefined, { endpoints: [{ method: "GET", path: "/weather", usdPrice: "0.01" }] }),
    ]);
    const env = { KEY: key.apiKey, API_ID: api.apiId };
    expect(await bash(code, env, { "https://api.example.com": seller.url })).toBe(GOODS + GOODS);
    for (const { payTo } of [seller, api]) await expectPaid(payTo, CENT);
  });

  sample("docs/agents.md", "X-Agent-ID", "an agent key pays", async (code) => {
    const [key, seller] = await Promise.all([stack.fundedKey(), startSeller({ chains: [stack.base] })]);
    const token = await mintToken(stack.base);
    const agent = await linkAgent(stack.url, key, token);
    const env = { AGENT_KEY: agent.secret, AGENT_ID: token.claim.agentId };
    expect(await bash(code, env, { "https://api.example.com": seller.url })).toBe(GOODS);
    await expectPaid(seller.payTo, CENT);
  });

  sample(
    "docs/cli.md",
    "meterlock fetch",
    "the command pays, signs for curl and shows the rest",
    async (code) => {
      const { api, env } = await newPurchase();
      const [, balance] = (await bash(code, env)).split(/the goods\s*the goods/);
      expect(JSON.parse(balance).balances).toContainEqual(
        expect.objectContaining({ network: "base-sepolia", token: "USDC", balance: "0.98" }),
      );
      await expectPaid(api.payTo, 2n * CENT);
    },
  );

  sample("docs/committee.md", "committee init", "a member's identity is made and printed", async (code) => {
    const folder = join(project.folder, "member");
    expect(code).toContain(" /var/lib/member ");
    const output = await project.bash(
      local(code).replaceAll("/var/lib/member", '"$FOLDER"'),
      { FOLDER: folder },
      root,
    );
    expect(output.trim().split("\n").at(-1)).toBe(readIdentity(folder).identity);
  });
});

describe("settings", () => {
  sample("docs/pricing.md", '"freeTier"', "five calls to a listed path are free", async (code) => {
    const endpoints = [{ method: "GET", path: "/*", usdPrice: "0.01" }];
    const api = await stack.listApi(undefined, { endpoints, ...JSON.parse(code) });
    const statuses = [];
    for (const path of ["/other", "/docs/a", ...Array(5).fill("/search")])
      statuses.push((await send(api.url + path)).status);
    expect(statuses).toEqual([402, 200, 200, 200, 200, 200, 402]);
  });

  sample("docs/pricing.md", '"upto"', "a model's tokens are charged at their two prices", async (code) => {
    const answer = { usage: { prompt_tokens: 1000, completion_tokens: 100 } };
    const api = await stack.listApi(
      (response) => response.setHeader("content-type", "application/json").end(JSON.stringify(answer)),
      { endpoints: [JSON.parse(code)] },
    );
    expect(await (await (await newFetch())(`${api.url}/chat`, { method: "POST" })).json()).toEqual(answer);
    await expectPaid(api.payTo, 1000n * 3n + 100n * 15n);
  });

  sample("docs/pricing.md", '"subscription"', "one payment buys many calls", async (code) => {
    const api = await stack.listApi(undefined, { endpoints: [JSON.parse(code)] });
    const paidFetch = await newFetch("20");
    for (const left of [null, "9998", "9997"]) {
      const { headers } = await paidFetch(`${api.url}/news/today`);
      expect(headers.get("x-subscription-calls-remaining")).toBe(left);
    }
    await expectPaid(api.payTo, 100n * CENT);
  });

  sample("docs/cli.md", "mcpServers", "an MCP client with these settings pays", async (code) => {
    const [api, key] = await Promise.all([stack.listApi(), stack.fundedKey()]);
    project.write("key", `${key.apiKey}\n`);
    const { mcpServers } = JSON.parse(local(code).replaceAll("/path/to", project.folder));
    const client = new Client({ name: "test", version: "1" });
    await client.connect(new StdioClientTransport({ ...mcpServers.meterlock, stderr: "ignore" }));
    onTestFinished(() => client.close());

    const { content } = await client.callTool({
      name: "call_paid_url",
      arguments: { url: `${api.url}/paid` },
    });
    expect(JSON.parse(content[0].text)).toMatchObject({ status: 200, body: GOODS });
    await expectPaid(api.payTo, CENT);
  });

  // These files are only parsed, so their hosts stay as written.
  sample("docs/configuration.md", '"networks"', "the gateway reads its networks", (code) => {
    const env = readEnvironment({ DATABASE_URL: stack.instance.config.databaseUrl });
    expect(readOutsideChains(env, project.write("networks.json", code)).networks).toMatchObject([
      {
        id: "eip155:84532",
        tokens: [{ address: stack.base.usdc, domain: stack.base.network.tokens[0].domain }],
      },
    ]);
  });

  sample("docs/networks.md", '"preset"', "a preset and its nodes make a network", (code) => {
    const env = readEnvironment({ DATABASE_URL: stack.instance.config.databaseUrl });
    expect(readOutsideChains(env, project.write("preset.json", code)).networks).toMatchObject([
      { id: "eip155:8453", name: "base", tokens: [{ symbol: "USDC" }] },
    ]);
  });

  /** A shortened identity such as "02aa…" becomes a real one, the same each time. */
  const withIdentities = (code) =>
    code.replace(/\b(0[23]\w*)…/g, (_, name) => ensureIdentity(join(project.folder, name)));

  sample("docs/committee.md", '"epoch": 1', "a member reads the roster", (code) => {
    const { members, threshold } = readRoster(project.write("roster.json", withIdentities(code)));
    expect([members.length, threshold]).toEqual([3, 2]);
  });

  sample("docs/committee.md", '"confirmations"', "a member reads its own settings", (code) => {
    const { router } = stack.base.network.contracts;
    project.write("member.json", code.replaceAll("0x…", router));
    expect(readSettings(project.folder)).toMatchObject({
      port: 7000,
      networks: [{ chainId: 84532, router, messageProxy: router }],
    });
  });

  sample("docs/committee.md", '"handOver"', "a member reads a hand-over by the first roster", (code) => {
    const whole = withIdentities(code).replaceAll("0x…", g2ToHex(publicKeyOf(7n)));
    const next = readRoster(project.write("roster.json", whole));
    const before = blocks.find((block) => block.code.includes('"epoch": 1'));
    const first = JSON.parse(withIdentities(before.code));
    expect(next.epoch).toBeGreaterThan(first.epoch);
    expect(next.handOver.dealers.length).toBeGreaterThanOrEqual(first.threshold);
    expect(first.members).toEqual(expect.arrayContaining(next.handOver.dealers));
  });
});

describe("with the committee", () => {
  beforeAll(async () => {
    const pair = {
      fromNetwork: "base-sepolia",
      tokenIn: "USDC",
      toNetwork: "avalanche-fuji",
      tokenOut: "USDC",
    };
    const json = { ...pair, amount: "10000000" };
    await eventually(async () => succeeded(await send(`${stack.url}/v1/swaps/quote`, { json })));
    await eventually(async () => succeeded(await send(`${stack.url}/v1/timelock/base-sepolia`)));
  });

  sample("docs/swaps.md", "/v1/swaps/quote", "curl gets a quote", async (code) => {
    expect(JSON.parse(await bash(code))).toMatchObject({
      tokenOut: stack.fuji.usdc,
      amountOut: "9500000",
      router: stack.base.network.contracts.router,
    });
  });

  sample("docs/cli.md", "quoteSwap", "the SDK gets a quote", async (code) => {
    expect(await outputOf(start(code))).toMatch(/^Pay 10\d{6} to receive 9500000$/m);
  });

  // Last, because blocks come more slowly after a pause.
  sample(
    "docs/timelock.md",
    "meterlock/timelock",
    "a sealed text is refused, and then opens",
    async (code) => {
      const program = await stack.base.whilePaused(async () => {
        const started = start(code);
        await started.waitUntil(() => started.output().includes("Still sealed"));
        return started;
      });
      expect(await outputOf(program)).toMatch(/Still sealed\nThe bid is 42\n$/);
    },
  );
});

test("the audit passes after all the samples", () => stack.expectAuditToPass());
