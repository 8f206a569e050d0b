import { readFile } from "node:fs/promises";
import { expect, type Page } from "@playwright/test";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { closeOrigins, gate, GOODS, startOrigin, type Script } from "../harness/origin";
import { checkPage } from "./check-page";
import { button, chooseWallet, short, test as base } from "./fixtures";
import { listApi } from "./seed";

const SIGN = "eth_signTypedData_v4";
const PIXEL = Buffer.from("R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7", "base64");

type Shop = { apiId: string; url: string; earned: () => Promise<bigint>; served: () => number };

/** `sell` lists an origin at a cent a call, paid to an address of its own, and gives the wallet a dollar. */
const test = base.extend<{ sell: (script?: Script, fields?: object) => Promise<Shop> }>({
  sell: async ({ api, chain, wallet }, provide) => {
    await provide(async (script, fields) => {
      const origin = await startOrigin(script);
      const merchantWallet = privateKeyToAddress(generatePrivateKey());
      const endpoints = [{ method: "GET", path: "/*", usdPrice: "0.01", description: "The daily report" }];
      const { apiId, url } = await listApi(api, {
        baseUrl: origin.url,
        merchantWallet,
        endpoints,
        ...fields,
      });
      await api("POST", "/v1/faucet", {
        network: "base-sepolia",
        address: wallet.account.address,
        amount: "1",
      });
      return { apiId, url, earned: () => chain.usdcOf(merchantWallet), served: () => origin.requests.length };
    });
    await closeOrigins();
  },
});

const alert = (page: Page) => page.getByRole("main").getByRole("alert");
const content = (page: Page) => page.getByRole("group", { name: "The API’s answer" });
const receipt = (page: Page) => page.getByRole("group", { name: "Receipt" });
const signatures = (prompts: string[]) => prompts.filter((method) => method === SIGN).length;

async function buy(page: Page, url: string): Promise<void> {
  await page.goto(url);
  await button(page, "Pay $0.01").click();
}

test("a buyer with no account, no money and the wrong network ends up with the goods", async ({
  page,
  wallet,
  chain,
  sell,
}) => {
  const name = "<script>alert(1)</script>";
  const shop = await sell(undefined, { name });
  await page.evaluate(() => localStorage.clear());
  await wallet.switchAccount();
  wallet.disconnect();
  wallet.chains.clear();
  wallet.chainId = 1;

  const response = await page.goto(`${shop.url}/report?day=1`);
  expect(response?.status()).toBe(402);
  expect(response?.headers()).toMatchObject({
    "payment-required": expect.any(String),
    "cache-control": "no-store",
    "x-frame-options": "DENY",
  });
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(name);
  await expect(page.getByText("The daily report")).toBeVisible();
  await expect(page.getByRole("group", { name: "Terms" })).toContainText(
    /\$0\.01 in USDC.*Base Sepolia.*Recipient0x.*None, and no gas/,
  );
  expect(page.url()).toBe(`${shop.url}/report?day=1`);
  await checkPage(page, "the offer");

  await test.step("an empty wallet", async () => {
    await chooseWallet(page);
    await expect(page.getByText("has $0.00 in USDC on Base Sepolia, and needs $0.01")).toBeVisible();
    await expect(button(page, "Pay $0.01")).toBeDisabled();
    await button(page, "Get $10 of test money").click();
    await expect(page.getByText("Your wallet is on another network")).toBeVisible();
  });

  await test.step("declining to add the network, then to sign", async () => {
    wallet.answers.set("wallet_addEthereumChain", "reject").set(SIGN, "reject");
    await button(page, "Pay $0.01").click();
    await expect(alert(page)).toContainText("did not switch to Base Sepolia. You declined");
    await checkPage(page, "a refusal");
    await button(page, "Pay $0.01").click();
    await expect(alert(page)).toHaveText(/^You declined the request/);
    expect(wallet.chains.get(chain.chainId)).toBe(chain.rpcUrl);
  });

  await test.step("switching account at the prompt", async () => {
    wallet.answers.set(SIGN, "ignore");
    await button(page, "Pay $0.01").click();
    await expect.poll(() => signatures(wallet.prompts)).toBe(2);
    await wallet.switchAccount();
    await expect(alert(page)).toContainText(`switched to ${short(wallet.account.address)}`);
    expect(shop.served()).toBe(0);
  });

  await button(page, "Get $10 of test money").click();
  await wallet.switchChain(1);
  await button(page, "Pay $0.01").click();
  await expect(content(page)).toHaveText(GOODS);
  await expect(receipt(page)).toContainText(short(wallet.account.address));
  expect(await shop.earned()).toBe(10_000n);
  expect(await chain.usdcOf(wallet.account.address)).toBe(9_990_000n);
  await checkPage(page, "the goods");
});

test("a reload and a lost connection present one signature again, for one charge", async ({
  page,
  wallet,
  sell,
}) => {
  const slow = gate();
  const shop = await sell((response) => slow.opened.then(() => response.end(GOODS)));
  await buy(page, `${shop.url}/report`);
  await expect.poll(shop.served).toBe(1);

  await page.route("**/relay/**", (route) =>
    route.request().isNavigationRequest() ? route.continue() : route.abort(),
  );
  await page.reload();
  await expect(page.getByText("The connection was lost. Sending the same payment again")).toBeVisible();
  await expect(button(page, "Pay $0.01")).toBeHidden();
  await page.unrouteAll();
  await expect.poll(shop.served).toBe(2);
  slow.open();

  await expect(content(page)).toHaveText(GOODS);
  expect(signatures(wallet.prompts)).toBe(1);
  expect(await shop.earned()).toBe(10_000n);
  await page.reload();
  await expect(button(page, "Pay $0.01")).toBeVisible();
});

test("a reload after the transfer was sent still gets the goods, for one charge", async ({
  page,
  api,
  wallet,
  chain,
  sell,
}) => {
  const shop = await sell();
  const mineEvery = (seconds: number) =>
    chain.client.request({ method: "evm_setIntervalMining", params: [seconds] } as never);
  await mineEvery(0);
  try {
    await buy(page, `${shop.url}/report`);
    await expect
      .poll(() => api("GET", `/v1/apis/${shop.apiId}/payments`))
      .toMatchObject({ payments: [{ status: "settling" }] });
    // As an earlier release saved it: one way to pay, and no record of which was chosen.
    await page.evaluate(() => {
      const key = `meterlock.payment.${location.pathname}`;
      const saved = JSON.parse(sessionStorage.getItem(key)!);
      saved.quote.offer.accepts = [saved.quote.accepted];
      delete saved.quote.accepted;
      delete saved.quote.offer.extensions;
      delete saved.quote.network.floatingTokens;
      delete saved.quote.token.signatures;
      sessionStorage.setItem(key, JSON.stringify(saved));
    });
    await page.reload();
    await expect(page.getByRole("list", { name: "Steps of the payment" })).toContainText(
      "Under way: Pay and fetch",
    );
  } finally {
    await mineEvery(1);
  }
  await expect(content(page)).toHaveText(GOODS);
  expect(signatures(wallet.prompts)).toBe(1);
  expect(await shop.earned()).toBe(10_000n);
});

test("a changed price and an origin's error cost nothing", async ({ page, api, wallet, sell }) => {
  let status = 500;
  const shop = await sell((response) => response.writeHead(status).end(GOODS));
  await page.goto(`${shop.url}/report`);
  await expect(button(page, "Pay $0.01")).toBeVisible();
  await api("PUT", `/v1/apis/${shop.apiId}/pricing`, {
    endpoints: [{ method: "GET", path: "/*", usdPrice: "0.02" }],
  });
  await button(page, "Pay $0.01").click();
  await expect(alert(page)).toContainText("The price changed from $0.01 to $0.02. You were not charged.");

  await button(page, "Pay $0.02").click();
  await expect(alert(page)).toContainText("error (500). You were not charged.");
  expect(await shop.earned()).toBe(0n);

  status = 200;
  await button(page, "Try again").click();
  await expect(receipt(page)).toContainText("$0.02");
  expect(signatures(wallet.prompts)).toBe(2);
  expect(await shop.earned()).toBe(20_000n);
});

test("bought HTML and SVG cannot read the session, and download byte for byte", async ({ page, sell }) => {
  const steal = `<script>document.querySelector("#loot").textContent = "ran"; top.stolen = localStorage["meterlock.session"]</script>`;
  const html = `<p id="loot">untouched</p>${steal}`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"><text id="loot"/>${steal}</svg>`;
  const shop = await sell((response, { url }) =>
    url === "/page"
      ? response.setHeader("content-type", "text/html").end(html)
      : response.setHeader("content-type", "image/svg+xml").end(svg),
  );
  await page.addInitScript(() => {
    const create = URL.createObjectURL;
    const types: string[] = [];
    Object.assign(window, { blobTypes: types });
    URL.createObjectURL = (blob) => (types.push((blob as Blob).type), create(blob));
  });

  for (const [path, body] of [
    ["page", html],
    ["logo", svg],
  ] as const) {
    await buy(page, `${shop.url}/${path}`);
    if (path === "page") {
      await expect(page.frameLocator("iframe").locator("#loot")).toHaveText("untouched");
      await expect(page.locator("iframe")).toHaveAttribute("sandbox", "");
    } else {
      await expect(page.getByAltText("The API’s answer")).toHaveJSProperty("naturalWidth", 7);
    }
    const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Download").click()]);
    expect(await readFile(await download.path(), "utf8")).toBe(body);
    expect(
      await page.evaluate("[Boolean(localStorage['meterlock.session']), window.stolen, blobTypes]"),
    ).toEqual([true, undefined, ["application/octet-stream"]]);
  }
});

test("a stream shows as it arrives, an image as an image, and a redirect as a link", async ({
  page,
  sell,
}) => {
  const rest = gate();
  const elsewhere = "http://127.0.0.1:9/file?token=1";
  const shop = await sell(async (response, { url }) => {
    if (url === "/pixel") return response.setHeader("content-type", "image/gif").end(PIXEL);
    if (url === "/moved") return response.writeHead(302, { location: elsewhere }).end();
    response.setHeader("content-type", "text/event-stream").write("data: first\n\n");
    await rest.opened;
    return response.end("data: last\n\n");
  });
  await buy(page, `${shop.url}/stream`);
  await expect(content(page)).toHaveText("data: first");
  rest.open();
  await expect(content(page)).toHaveText("data: first data: last");

  await buy(page, `${shop.url}/pixel`);
  await expect(page.getByAltText("The API’s answer")).toHaveJSProperty("naturalWidth", 1);

  await buy(page, `${shop.url}/moved`);
  await expect(page.getByRole("link", { name: elsewhere })).toBeVisible();
  await expect(receipt(page)).toBeVisible();
});

test("/pay says what it is for, and leads to a link that the demo wallet pays", async ({ page, request }) => {
  const { wallet } = await (await request.get("/v1/demo")).json();
  await request.post("/v1/faucet", {
    data: { network: "base-sepolia", address: wallet.address, amount: "1" },
  });
  await page.goto("/pay");
  await expect(page.getByRole("heading", { name: "Nothing to pay for here" })).toBeVisible();
  await checkPage(page);
  await page.getByRole("link", { name: "Open the demo’s paid link" }).click();
  await page.getByRole("button", { name: "Demo wallet" }).click();
  await page.getByRole("button", { name: /^Pay \$/ }).click();
  await expect(receipt(page)).toBeVisible();
});
