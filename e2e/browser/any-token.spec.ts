import { expect, type Page } from "@playwright/test";
import { parseEther } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { checkPage } from "./check-page";
import { downloadText } from "./download";
import { button, short, test } from "./fixtures";
import { fundedKey, listApi, payForWeather } from "./seed";
import { localToken } from "./tokens";

const terms = (page: Page) => page.getByRole("group", { name: "Terms" });
const receipt = (page: Page) => page.getByRole("group", { name: "Receipt" });
const newAddress = () => privateKeyToAddress(generatePrivateKey());
const endpoints = [{ method: "GET", path: "/weather", usdPrice: "0.05" }];

test("a buyer pays from the other chain and then by permit, and the Bridge tab counts both", async ({
  page,
  api,
  wallet,
  chain,
}) => {
  const buyer = wallet.account.address;
  const merchantWallet = newAddress();
  const { url } = await listApi(api, { merchantWallet, endpoints });
  const [usdc, gem] = [
    await localToken(api, "USDC", "avalanche-fuji"),
    await localToken(api, "GEM", "base-sepolia"),
  ];
  await Promise.all([usdc.mint(buyer, "1"), gem.mint(buyer, "1")]);
  await page.goto("/dashboard/swaps?tab=bridge");
  await expect(page.getByText("Nobody has paid you through the bridge yet")).toBeVisible();

  await page.goto(`${url}/weather`);
  await expect(terms(page)).toContainText(
    new RegExp(
      `0.0505 in USDC.*Avalanche Fuji.*0.05 in USDC on Base Sepolia.*${short(merchantWallet)}.*0.0005 for the swap`,
    ),
  );
  await checkPage(page, "other ways to pay");
  await button(page, "Pay $0.0505").click();
  await expect(receipt(page)).toContainText("$0.0505 in USDC");
  expect(await usdc.balanceOf(buyer)).toBe(949_500n);
  expect(await chain.usdcOf(merchantWallet)).toBe(50_000n);

  await page.reload();
  await page.getByLabel("Pay with").selectOption("GEM on Base Sepolia (0.202 GEM)");
  await expect(terms(page)).toContainText("You sign a permit");
  await button(page, "Pay 0.202 GEM").click();
  await expect(page.getByText("Under way: Pay and fetch")).toBeVisible();
  await page.reload();
  await expect(receipt(page)).toContainText("0.202 GEM");
  expect(await gem.balanceOf(buyer)).toBe(parseEther("0.798"));
  expect(await chain.usdcOf(merchantWallet)).toBe(100_000n);
  expect(wallet.prompts.filter((method) => method === "eth_signTypedData_v4")).toHaveLength(2);

  await page.goto("/dashboard/swaps?tab=bridge");
  await expect(page.getByRole("table", { name: "Use by service key" })).toContainText("20$0.10$0.001");
  await expect(page.getByRole("table", { name: "Bridged payments" })).toContainText(/0.202 GEM.*0.0505 USDC/);
  await expect(page.getByText("the buyer trusts the operator to pay you")).toBeVisible();
  await checkPage(page, "the Bridge tab");
  expect(await downloadText(page, "Export CSV")).toContain(buyer);
  await button(page, "Open details").first().click();
  await expect(page.getByRole("dialog")).toContainText("Done: A solver pays the seller0.05 USDC");
});

test("a seller who chooses RUSD is paid in it, by permit and by a key that holds USDC", async ({
  page,
  api,
  wallet,
}) => {
  const merchantWallet = newAddress();
  const listing = await listApi(api, { merchantWallet, endpoints });
  const rusd = await localToken(api, "RUSD", "base-sepolia");
  await page.goto(`/dashboard/apis/${listing.apiId}?tab=settings`);
  await page.getByLabel("Paid in").selectOption("RUSD");
  await button(page, "Save settings").click();
  await expect(page.getByText("in RUSD on Base Sepolia")).toBeVisible();

  await rusd.mint(wallet.account.address, "1");
  await page.goto(`${listing.url}/weather`);
  await button(page, "Pay $0.05").click();
  await expect(receipt(page)).toContainText(/\$0\.05 in RUSD.*None, and no gas/);

  const key = await fundedKey(api);
  await payForWeather(listing, key);
  expect(await rusd.balanceOf(merchantWallet)).toBe(parseEther("0.1"));
  await page.goto(`/dashboard/keys/${key.id}`);
  await expect(page.getByRole("table", { name: "Calls" })).toContainText("$0.0505with a $0.0005 swap fee");

  const recipient = newAddress();
  await button(page, "Add $10 of test RUSD on Base Sepolia").click();
  await expect(page.getByRole("list", { name: "Balances" })).toContainText("RUSD on Base Sepolia$10.00");
  await button(page, "Withdraw").click();
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Token").selectOption("RUSD on Base Sepolia ($10.00)");
  await dialog.getByLabel("Recipient").fill(recipient);
  await button(dialog, "Review").click();
  await button(dialog, "Withdraw").click();
  await expect(dialog).toContainText("Sent $10.00");
  expect(await rusd.balanceOf(recipient)).toBe(parseEther("10"));
});

test("the token check says whether an address can pay", async ({ page, api: _signedIn }) => {
  const result = page.getByRole("status", { name: "Result" });
  await page.goto("/dashboard/swaps?tab=token");
  await button(page, "GEM").click();
  await button(page, "Check token").click();
  await expect(result).toContainText(/GEMCan pay.*3009\)No.*2612\)Yes.*\$0\.25/);
  await checkPage(page, "a token's check");
  await page.getByRole("textbox", { name: "Token address" }).fill(newAddress());
  await button(page, "Check token").click();
  await expect(result).toContainText("Cannot pay");
});
