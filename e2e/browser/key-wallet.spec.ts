import { expect } from "@playwright/test";
import { TOTP } from "otpauth";
import type { Hex } from "viem";
import { privateKeyToAddress } from "viem/accounts";
import type { TotpSetupView } from "@/lib/features/account/views";
import { checkPage } from "./check-page";
import { button, codeLine, short, test } from "./fixtures";
import { callWeather, fundedKey, listApi, type Key } from "./seed";

const SEND = "eth_sendTransaction";

test("a deposit from the wallet explains each obstacle, and arrives once across a reload", async ({
  page,
  api,
  wallet,
  chain,
}) => {
  const key = await api<Key>("POST", "/metered/register", { label: "Crawler" });
  const { address } = key.wallets.evm;
  const dialog = page.getByRole("dialog");
  const anvil = (method: string, ...params: unknown[]) => chain.client.request({ method, params } as never);
  await page.goto(`/dashboard/keys/${key.id}`);
  await expect(page.getByRole("heading", { name: "Wallet Low" })).toBeVisible();
  await button(page, "Deposit").click();

  await test.step("the QR code follows the network and the amount", async () => {
    const code = dialog.getByRole("img", { name: "QR code of the deposit" });
    const before = await code.innerHTML();
    await dialog.getByLabel("Amount").fill("2,5");
    await dialog.getByLabel("Token").selectOption("USDC on Avalanche Fuji");
    expect(await codeLine(dialog, "Payment link")).toMatch(
      new RegExp(`^ethereum:0x\\w{40}@43113/transfer\\?address=${address}&uint256=2500000$`),
    );
    expect(await code.innerHTML()).not.toBe(before);
    await checkPage(page, "the deposit form");
    await dialog.getByLabel("Token").selectOption("USDC on Base Sepolia");
  });

  await test.step("too little USDC, no gas, too little gas, a rejection", async () => {
    await button(dialog, "Send from my wallet").click();
    await expect(dialog).toContainText(`$2.50 in USDCNetworkBase SepoliaRecipient${short(address)}`);
    await expect(dialog).toContainText("has $0.00 in USDC on Base Sepolia, and needs $2.50");
    await checkPage(page, "the deposit review");
    await button(dialog, "Get $10 of test money").click();
    await expect(button(dialog, "Send $2.50")).toBeEnabled();
    await anvil("anvil_setBalance", wallet.account.address, "0x0");
    await expect(dialog).toContainText("has no gas on Base Sepolia");
    await anvil("anvil_setBalance", wallet.account.address, "0x1");
    await button(dialog, "Send $2.50").click();
    await expect(dialog.getByRole("alert")).toContainText("too little gas");
    await anvil("anvil_setBalance", wallet.account.address, "0xde0b6b3a7640000");
    wallet.answers.set(SEND, "reject");
    await button(dialog, "Send $2.50").click();
    await expect(dialog.getByRole("alert")).toContainText("You declined");
  });

  await test.step("a reload at the prompt, and another before the block", async () => {
    wallet.answers.set(SEND, "ignore");
    await button(dialog, "Send $2.50").click();
    await expect.poll(() => wallet.answers.size).toBe(0);
    await page.reload();
    await expect(dialog.getByRole("alert")).toContainText(
      "check the wallet’s activity before you send again",
    );
    await wallet.switchChain(1);
    await anvil("evm_setIntervalMining", 0);
    try {
      await button(dialog, "Send $2.50").click();
      await expect(button(dialog, "Copy transaction hash")).toBeVisible();
      await page.reload();
      await expect(dialog).toContainText("Under way: Wait for the network");
    } finally {
      await anvil("evm_setIntervalMining", 1);
    }
  });

  await expect(dialog).toContainText("$2.50 has arrived");
  await button(dialog, "Done").click();
  await expect(page.getByText("Total balance $2.50")).toBeVisible();
  expect(await chain.usdcOf(address)).toBe(2_500_000n);

  await expect(page.getByRole("heading", { name: "Wallet", exact: true })).toBeVisible();
  await button(page, "Change the low-balance mark").click();
  await dialog.getByLabel("Warn below").fill("3");
  await checkPage(page, "the low-balance mark");
  await button(dialog, "Save mark").click();
  await expect(page.getByRole("heading", { name: "Wallet Low" })).toBeVisible();
});

test("rotating asks first, shows the new secret once, and keeps the wallet", async ({ page, api }) => {
  const listing = await listApi(api);
  const key = await fundedKey(api, { label: "<script>" });
  const dialog = page.getByRole("dialog");
  await page.goto(`/dashboard/keys/${key.id}`);
  await button(page, "Rotate secret").click();
  await expect(dialog).toContainText("Rotate the secret of “<script>”?");
  expect((await callWeather(listing, key)).status).toBe(200);

  await button(dialog, "Rotate secret").click();
  const apiKey = await codeLine(dialog, "Secret key");
  await checkPage(page, "the new secret");
  await button(dialog, "Done").click();
  expect((await callWeather(listing, key)).status).toBe(401);
  await expect(page.getByText(`rpx_…${apiKey.slice(-4)}`).first()).toBeVisible();
  await button(page, "Pay and call").click();
  await expect(page.getByText("Total balance $9.98")).toBeVisible();
  expect(await codeLine(page, "Deposit address")).toBe(key.wallets.evm.address);
  await page.reload();
  await expect(page.getByLabel("Secret key")).toHaveValue("");
});

test("exporting needs an authenticator, takes each code once, and leaves a mark", async ({ page, api }) => {
  const key = await api<Key>("POST", "/metered/register", { label: "Crawler" });
  const dialog = page.getByRole("dialog");
  await page.goto(`/dashboard/keys/${key.id}`);
  await button(page, "Export private key").click();
  await expect(dialog).toContainText("Limits, pausing and revoking do not bind them");
  await expect(dialog.getByRole("link", { name: "Open Settings" })).toHaveAttribute(
    "href",
    /^\/dashboard\/settings/,
  );

  const totp = new TOTP({ secret: (await api<TotpSetupView>("POST", "/v1/totp/setup")).secret });
  const used = totp.generate();
  await api("POST", "/v1/totp/confirm", { code: used });
  await page.reload();
  await button(page, "Export private key").click();
  await dialog.getByLabel("Code").fill(used);
  await button(dialog, "Show private key").click();
  await expect(dialog.getByRole("alert")).toContainText(/code/);
  await checkPage(page, "a refused code");

  await dialog.getByLabel("Code").fill(totp.generate({ timestamp: Date.now() + 30_000 }));
  await button(dialog, "Show private key").click();
  expect(privateKeyToAddress((await codeLine(dialog, "Private key")) as Hex)).toBe(key.wallets.evm.address);
  await button(dialog, "Done").click();
  await expect(page.getByText(/^Exported .*Limits do not bind/)).toBeVisible();
});
