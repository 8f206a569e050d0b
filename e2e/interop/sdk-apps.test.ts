import { chmod, mkdtemp, readdir, readFile, rm, stat, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { chromium } from "@playwright/test";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { createAgent } from "@/lib/sdk/agent";
import { launchOptions } from "../browser/chromium";
import { TestWallet } from "../browser/wallet";
import { mintToken } from "../harness/agent";
import { bundleForBrowser } from "../harness/bundle";
import { gate, GOODS, startOrigin } from "../harness/origin";
import { succeeded } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack();

describe("in a browser", () => {
  const APP = `
    import { useState } from "react";
    import { createRoot } from "react-dom/client";
    import { createX402Client } from "@/lib/sdk/client";
    import { useX402 } from "@/lib/sdk/react";

    const query = new URLSearchParams(location.search);
    let wallet;
    addEventListener("eip6963:announceProvider", ({ detail }) => (wallet = detail.provider));
    dispatchEvent(new Event("eip6963:requestProvider"));

    function App() {
      const [client] = useState(() => (window.client = createX402Client({ wallet, budgetUsd: "0.02" })));
      const { fetch, status, error, receipt, spending, reset } = useX402(client);
      const [text, setText] = useState();
      const buy = () => fetch(query.get("url")).then((response) => response.text()).then(setText, () => {});
      return (
        <>
          <button onClick={buy}>Buy</button>
          <button onClick={reset}>Reset</button>
          <output>{JSON.stringify({ status, code: error?.code, payer: receipt?.payer, text, ...spending })}</output>
        </>
      );
    }
    createRoot(document.querySelector("main")).render(<App />);`;
  let browser, site;

  beforeAll(async () => {
    const { code } = await bundleForBrowser(APP);
    site = await startOrigin((response, { url }) =>
      url === "/app.js"
        ? response.setHeader("content-type", "text/javascript").end(code)
        : response
            .setHeader("content-type", "text/html")
            .end('<main></main><script type="module" src="/app.js"></script>'),
    );
    browser = await chromium.launch(await launchOptions());
  });
  afterAll(() => browser?.close());

  /** The wallet starts on another chain than the seller's. */
  async function openApp(url) {
    const page = await browser.newPage();
    const wallet = new TestWallet(page, stack.fuji.network);
    wallet.chains.set(stack.base.network.chainId, stack.base.network.rpcUrl);
    await Promise.all([wallet.install(), stack.base.fund(wallet.account.address, "1")]);
    await page.goto(`${site.url}/?url=${encodeURIComponent(url)}`);
    const shows = (state) =>
      eventually(async () => expect(JSON.parse(await page.textContent("output"))).toMatchObject(state));
    return { page, wallet, shows, press: (name) => page.getByRole("button", { name }).click() };
  }

  test("the client bundles with no Node module, and without the whole of zod, viem's chains or another family's package", async () => {
    const { code, metafile } = await bundleForBrowser('export * from "@/lib/sdk/client";');

    const bundled = Object.entries(Object.values(metafile.outputs)[0].inputs).filter(
      ([, file]) => file.bytesInOutput,
    );
    expect(
      bundled
        .map(([path]) => path)
        .filter((path) => /zod\/v4\/classic|viem\/_esm\/chains|@solana|@stellar/.test(path)),
    ).toEqual([]);
    expect(code).toContain("createX402Client");
    expect(code).not.toMatch(/\bprocess\.env|\bBuffer\.|\brequire\(/);
  });

  test("the hook pays from an EIP-1193 wallet, and shows each step", async () => {
    const served = gate();
    const api = await stack.listApi((response) => served.opened.then(() => response.end(GOODS)));
    const { wallet, shows, press } = await openApp(`${api.url}/paid`);
    await shows({ status: "idle", remainingUsd: "0.02" });

    wallet.answers.set("eth_signTypedData_v4", "reject");
    await press("Buy");
    await shows({ status: "error", code: "SIGNATURE_REJECTED", remainingUsd: "0.02" });
    expect(wallet.prompts).toEqual([
      "eth_requestAccounts",
      "wallet_switchEthereumChain",
      "eth_signTypedData_v4",
    ]);

    await press("Buy");
    await shows({ status: "paying", heldUsd: "0.01" });
    served.open();
    await shows({ status: "success", text: GOODS, payer: wallet.account.address, spentUsd: "0.01" });

    await press("Reset");
    await shows({ status: "idle", spentUsd: "0.01" });
    await press("Buy");
    await shows({ status: "success", remainingUsd: "0" });
    await press("Buy");
    await shows({ status: "error", code: "BUDGET_EXCEEDED" });
    expect(await api.earned()).toBe(20_000n);
  });

  test("a wallet reads its own balance, approves Permit2 and pays upto", async () => {
    const endpoints = [
      { method: "GET", path: "/paid", scheme: "upto", usdPrice: "0.02", usdPerUnit: "0.001" },
    ];
    const api = await stack.listApi((response) => response.setHeader("x-meterlock-usage", "2").end(GOODS), {
      endpoints,
    });
    const { page, wallet, shows, press } = await openApp(`${api.url}/paid`);
    await shows({ status: "idle" });

    expect(await page.evaluate('client.getBalance("base-sepolia")')).toMatchObject({ usd: "1" });
    await page.evaluate('client.approvePermit2("base-sepolia")');
    await press("Buy");

    await shows({ status: "success", text: GOODS, spentUsd: "0.002", heldUsd: "0" });
    expect(wallet.prompts.slice(-2)).toEqual(["eth_sendTransaction", "eth_signTypedData_v4"]);
  });

  test("a wallet signs in to its subscription", async () => {
    const endpoints = [{ method: "GET", path: "/paid", usdPrice: "0.01", subscription: { calls: 5 } }];
    const api = await stack.listApi(undefined, { endpoints });
    const { page } = await openApp(`${api.url}/paid`);

    for (const _ of [1, 2])
      expect(await page.evaluate(`client.fetch("${api.url}/paid").then((got) => got.text())`)).toBe(GOODS);

    expect(await api.earned()).toBe(10_000n);
  });
});

describe.concurrent("an agent", () => {
  let folder;
  beforeAll(async () => void (folder = await mkdtemp(join(tmpdir(), "meterlock-agent-"))));
  afterAll(() => rm(folder, { recursive: true, force: true }));

  const newEnv = async () => ({
    METERLOCK_URL: stack.url,
    XDG_CONFIG_HOME: await mkdtemp(join(folder, "home-")),
  });
  const tokenIn = ({ authorizeUrl }) => new URL(authorizeUrl).searchParams.get("token");
  const decide = (key, verb, request, settings) =>
    key.owner
      .call("POST", `/agent-keys/consent/${verb}`, {
        consentToken: tokenIn(request),
        meteredKeyId: key.id,
        ...settings,
      })
      .then(succeeded);
  const approving = (key, settings) => vi.fn((request) => decide(key, "approve", request, settings));
  const modeOf = async (path) => (await stat(path)).mode & 0o777;

  test("asks once, keeps its key to itself, pays and is stopped at the tighter budget", async () => {
    const [env, api, key] = await Promise.all([
      newEnv(),
      stack.listApi(),
      stack.fundedKey({ maxPerPeriodUsd: "0.025" }),
    ]);
    const onConsent = approving(key, { maxPerPeriodUsd: "0.5", maxPerTransactionUsd: "0.02" });
    const first = await createAgent({ env, onConsent });
    expect([await modeOf(first.keyFile), await modeOf(dirname(first.keyFile))]).toEqual([0o600, 0o700]);
    await chmod(first.keyFile, 0o644);

    const agent = await createAgent({ env, onConsent });
    const response = await agent.fetch(
      new Request(`${api.url}/paid?a=1&url=b`, { method: "POST", body: "Zürich" }),
    );
    await key.call(`${api.url}/paid`);

    expect(onConsent).toHaveBeenCalledTimes(1);
    expect([await modeOf(agent.keyFile), (await readdir(dirname(agent.keyFile))).length]).toEqual([0o600, 1]);
    expect(await response.text()).toBe(GOODS);
    expect(api.origin.requests[0]).toMatchObject({ url: "/paid?a=1&url=b", body: Buffer.from("Zürich") });
    expect(JSON.stringify(api.origin.requests[0].headers)).not.toContain(
      JSON.parse(await readFile(agent.keyFile, "utf8")).grant.key,
    );
    const budget = {
      remainingUsd: "0.005",
      maxPerPaymentUsd: "0.02",
      spentUsd: "0.01",
      heldUsd: "0",
      balanceUsd: "0.98",
    };
    await eventually(async () => expect(await agent.budget()).toMatchObject(budget));
    expect((await agent.fetch(`${api.url}/paid`)).headers.get("x-meterlock-error")).toBe(
      "spending_limit_exceeded",
    );
  });

  test("resumes the same request after it was stopped", async () => {
    const [env, key] = await Promise.all([newEnv(), stack.fundedKey()]);
    const stop = new AbortController();
    const stopping = vi.fn(() => stop.abort());
    await expect(createAgent({ env, onConsent: stopping, signal: stop.signal })).rejects.toMatchObject({
      name: "AbortError",
    });
    const [request] = stopping.mock.calls[0];
    const onConsent = approving(key);

    const agent = await createAgent({ env, onConsent });

    expect(onConsent.mock.calls).toEqual([[request]]);
    expect(await agent.budget()).toMatchObject({ remainingUsd: null, balanceUsd: "1" });
  });

  test("notices that its key is revoked, and asks again under the same address", async () => {
    const [env, api, key] = await Promise.all([newEnv(), stack.listApi(), stack.fundedKey()]);
    const onConsent = approving(key);
    const agent = await createAgent({ env, onConsent });
    succeeded(await key.owner.call("DELETE", `/agent-keys/${(await onConsent.mock.results[0].value).id}`));

    await expect(agent.fetch(`${api.url}/paid`)).rejects.toMatchObject({ code: "KEY_REVOKED" });
    await expect(agent.budget()).rejects.toMatchObject({ code: "KEY_REVOKED" });
    await createAgent({ env, onConsent });
    await agent.reconnect();

    expect(await (await agent.fetch(`${api.url}/paid`)).text()).toBe(GOODS);
    const [[before], [after], ...others] = onConsent.mock.calls;
    expect([after.address, others]).toEqual([before.address, []]);
  });

  test("claims its token from a config file, and stores no key that it was given", async () => {
    const privateKey = generatePrivateKey();
    const [env, key, token] = await Promise.all([
      newEnv(),
      stack.fundedKey(),
      mintToken(stack.base, privateKeyToAccount(privateKey)),
    ]);
    const path = join(env.XDG_CONFIG_HOME, "agent.json");
    const { agentId, contractAddress, network } = token.claim;
    await writeFile(
      path,
      JSON.stringify({
        url: stack.url,
        name: "Scout",
        agentId,
        contractAddress,
        network,
        keyFile: "key.json",
      }),
    );
    const onConsent = approving(key);

    const agent = await createAgent({
      env: { METERLOCK_AGENT_CONFIG: path, METERLOCK_AGENT_PRIVATE_KEY: privateKey },
      onConsent,
    });

    expect([agent.agentId, agent.keyFile]).toEqual([String(agentId), join(env.XDG_CONFIG_HOME, "key.json")]);
    expect((await onConsent.mock.results[0].value).agentKey).toMatchObject({
      label: "Scout",
      token: { contractAddress },
    });
    expect(await readFile(agent.keyFile, "utf8")).not.toContain(privateKey.slice(2));
  });

  test("says when it is turned down or nobody answers, and can ask again", async () => {
    const [env, key] = await Promise.all([newEnv(), stack.fundedKey()]);
    const expire = ({ address }) =>
      stack.sql(
        "update agent_consents set expires_at = now() - interval '1 minute' where agent_pub_key = $1",
        address,
      );

    await expect(
      createAgent({ env, onConsent: (request) => decide(key, "reject", request) }),
    ).rejects.toMatchObject({ code: "CONSENT_REJECTED" });
    await expect(createAgent({ env, onConsent: expire })).rejects.toMatchObject({ code: "CONSENT_EXPIRED" });
    await expect(createAgent({ env, onConsent: approving(key) })).resolves.toHaveProperty("agentId");
  });

  test("sends its key to no other gateway, and overwrites no file that is not its own", async () => {
    const [env, key, other] = await Promise.all([newEnv(), stack.fundedKey(), startOrigin()]);
    const { keyFile } = await createAgent({ env, onConsent: approving(key) });

    await expect(createAgent({ env, url: other.url, keyFile })).rejects.toMatchObject({
      code: "INVALID_KEY_FILE",
    });
    expect(other.requests).toEqual([]);
    await writeFile(keyFile, "notes");
    await expect(createAgent({ env })).rejects.toMatchObject({ code: "INVALID_KEY_FILE" });
    expect(await readFile(keyFile, "utf8")).toBe("notes");
  });

  test("names what is wrong with its settings", async () => {
    const [env, other] = await Promise.all([newEnv(), startOrigin()]);

    await expect(createAgent({ env: {} })).rejects.toThrow("url (METERLOCK_URL)");
    await expect(createAgent({ env, privateKey: "hunter2" })).rejects.toThrow("expected 64 hex digits");
    await expect(createAgent({ env, configFile: join(folder, "missing.json") })).rejects.toThrow("ENOENT");
    await expect(createAgent({ env, contractAddress: "0x1" })).rejects.toThrow("contractAddress");
    await expect(createAgent({ env, url: other.url })).rejects.toThrow("not as a gateway does");
  });
});
