import { expect, type Page } from "@playwright/test";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import type { ApiView } from "@/lib/features/paywall/views";
import { closeOrigins, gate, GOODS, startOrigin } from "../harness/origin";
import { checkPage } from "./check-page";
import { button, codeLine, short, test } from "./fixtures";
import { listApi } from "./seed";
import { localToken } from "./tokens";

const SIGN = "eth_signTypedData_v4";

const main = (page: Page) => page.getByRole("main");
const content = (page: Page) => page.getByRole("group", { name: "The API’s answer" });
const receipt = (page: Page) => page.getByRole("group", { name: "Receipt" });
const newAddress = () => privateKeyToAddress(generatePrivateKey());

test.afterEach(closeOrigins);

test("a seller sets each way of charging in the form, and signs offers", async ({ page, api }) => {
  const route = (number: number) => page.getByRole("group", { name: `Route ${number}` });
  await page.goto("/dashboard/apis/new");
  await button(page, "Fill in the demo API").click();
  await expect(route(2)).toBeVisible();
  await route(1).getByLabel("Way of charging").selectOption("Flat, over Permit2");
  await route(2).getByLabel("Way of charging").selectOption("By use");
  await route(2).getByLabel("Per output unit").fill("0.00002");
  await button(page, "Add a route").click();
  await route(3).getByLabel("Path").fill("/news");
  await route(3).getByLabel("Way of charging").selectOption("Subscription");
  await button(page, "List API").click();
  await expect(page.getByLabel("Lasts")).toHaveAccessibleDescription("Enter a time, calls or both");
  await page.getByLabel("Lasts").fill("30");
  await page.getByLabel("Calls").fill("1,000");
  await page.getByLabel("Plan").fill("pro");
  await button(page, "List API").click();
  await expect(page.getByLabel("Per output unit")).toHaveAccessibleDescription(/needs usdPerUnit/);
  await page.getByLabel("Per unit").fill("0.00001");
  await checkPage(page, "ways of charging");
  await button(page, "List API").click();

  await page.getByRole("tab", { name: "Settings" }).click();
  await page.getByLabel("Sign offers and receipts").click();
  await button(page, "Save settings").click();
  const offerSigner = await codeLine(page, "Signer’s address");
  await checkPage(page, "signed offers");
  const [listing] = (await api<{ apis: ApiView[] }>("GET", "/v1/apis")).apis;
  expect(listing).toMatchObject({
    offerSigner,
    endpoints: [
      { path: "/weather", assetTransferMethod: "permit2" },
      { path: "/echo", scheme: "upto", usdPerUnit: 0.00001, usdPerOutputUnit: 0.00002 },
      { path: "/news", subscription: { seconds: 2_592_000, calls: 1000, plan: "pro" } },
    ],
  });
});

test("a buyer with no gas pays over Permit2, and by use for what was used", async ({
  page,
  api,
  wallet,
  chain,
}) => {
  const streaming = gate();
  const origin = await startOrigin(async (response, { url }) => {
    const units = new URL(url, "http://origin").searchParams.get("units");
    if (units) response.setHeader("x-meterlock-usage", units);
    if (url !== "/stream") return response.end(GOODS);
    response.writeHead(200, { "content-type": "text/event-stream" }).write("data: first\n\n");
    await streaming.opened;
    response.end('data: {"usage":{"prompt_tokens":2,"completion_tokens":5}}\n\n');
  });
  const merchantWallet = newAddress();
  const { apiId, url } = await listApi(api, {
    baseUrl: origin.url,
    merchantWallet,
    endpoints: [
      { method: "GET", path: "/flat", usdPrice: "0.01", assetTransferMethod: "permit2" },
      { method: "GET", path: "/*", usdPrice: "0.05", scheme: "upto", usdPerUnit: "0.001" },
    ],
  });
  await (await localToken(api, "USDC", "base-sepolia")).mint(wallet.account.address, "1");
  await chain.client.request({
    method: "anvil_setBalance",
    params: [wallet.account.address, "0x0"],
  } as never);
  wallet.prompts.length = 0;

  await page.goto(`${url}/flat`);
  await button(page, "Pay $0.01").click();
  await expect(receipt(page)).toContainText("Paid$0.01 in USDC");
  expect(wallet.prompts).toEqual([SIGN, SIGN]);

  await page.goto(`${url}/chat?units=3`);
  await expect(main(page)).toContainText("Up to $0.05");
  await expect(button(page, "Pay up to $0.05")).toBeEnabled();
  await checkPage(page, "an offer by use");
  await button(page, "Pay up to $0.05").click();
  await expect(main(page)).toContainText("Charged $0.003 of up to $0.05");
  await expect(content(page)).toHaveText(GOODS);
  await checkPage(page, "a receipt by use");

  await page.goto(`${url}/stream`);
  await button(page, "Pay up to $0.05").click();
  await expect(main(page)).toContainText("charged when it ends, for what it used: at most $0.05");
  streaming.open();
  await expect(receipt(page)).toContainText("Paid$0.007 in USDC");

  await page.goto(`${url}/chat?units=0`);
  await button(page, "Pay up to $0.05").click();
  await expect(main(page)).toContainText("The call used nothing, so you were not charged");
  expect(await chain.usdcOf(merchantWallet)).toBe(20_000n);
  expect(await chain.usdcOf(wallet.account.address)).toBe(980_000n);

  await page.goto(`/dashboard/apis/${apiId}`);
  await expect(page.getByRole("table")).toContainText(
    /\$0\.00 of up to \$0\.05Not charged.*\$0\.003 of up to \$0\.05Settled/,
  );
  await checkPage(page, "payments by use");
  await button(page, "Open details").first().click();
  await expect(page.getByRole("dialog")).toContainText("Done: The call used nothing");
  await page.goto("/dashboard/activity?status=not_charged");
  await button(page, "Open details").click();
  await expect(page.getByRole("dialog")).toContainText("the call used nothing");
});

test("a subscriber pays once, then signs in until the calls run out", async ({
  page,
  api,
  wallet,
  chain,
}) => {
  const merchantWallet = newAddress();
  const subscription = { seconds: 86_400, calls: 3, plan: "pro" };
  const { apiId, url } = await listApi(api, {
    merchantWallet,
    endpoints: [{ method: "GET", path: "/weather", usdPrice: "0.25", subscription }],
  });
  await (await localToken(api, "USDC", "base-sepolia")).mint(wallet.account.address, "1");
  const signIn = button(page, "Already subscribed? Sign in");

  await page.goto(`${url}/weather`);
  await expect(page.getByRole("group", { name: "Terms" })).toContainText("Buys3 calls within 1 day");
  await signIn.click();
  await expect(main(page).getByRole("alert")).toContainText("has no subscription here");
  await checkPage(page, "a subscription's offer");
  await button(page, "Subscribe for $0.25").click();
  await expect(main(page)).toContainText("Subscribed: 3 calls within 1 day");

  await page.reload();
  wallet.prompts.length = 0;
  await signIn.click();
  await expect(main(page)).toContainText("you were not charged. It has 1 call left.");
  await expect(content(page)).toBeVisible();
  expect(wallet.prompts).toEqual(["personal_sign"]);

  await page.reload();
  await button(page, "Subscribe for $0.25").click();
  await expect(main(page)).toContainText("you were not charged. It has 0 calls left.");
  await page.reload();
  await signIn.click();
  await expect(main(page).getByRole("alert")).toContainText("or it has run out");
  expect(await chain.usdcOf(merchantWallet)).toBe(250_000n);

  await page.goto(`/dashboard/apis/${apiId}?tab=subscribers`);
  await expect(page.getByRole("table")).toContainText(
    new RegExp(`${short(wallet.account.address)}.*proEnded3 of 3`),
  );
  await checkPage(page, "subscribers");
});
