import { readFile } from "node:fs/promises";
import { expect } from "@playwright/test";
import { accountButton, button, chooseWallet, codeLine, short, test } from "./fixtures";

test("a newcomer lists an API, pays it with a key, and is stopped by the key's limit", async ({
  page,
  wallet,
  chain,
}) => {
  const seller = wallet.account.address;
  const dialog = page.getByRole("dialog");
  const navigation = page.getByRole("navigation");

  await test.step("sign in", async () => {
    await page.goto("/");
    await page.getByRole("link", { name: "Dashboard" }).click();
    await chooseWallet(page);
    await expect(accountButton(page, seller)).toBeVisible();
  });

  await test.step("list an API", async () => {
    await page.getByRole("link", { name: "List an API" }).click();
    await button(page, "Fill in the demo API").click();
    await expect(page.getByLabel("Name", { exact: true })).toHaveValue("Weather");
    await expect(page.getByLabel("Payout wallet")).toHaveValue(seller);
    await page.getByRole("group", { name: "Route 1" }).getByLabel("Price").fill("0.29");
    await button(page, "List API").click();
    await expect(page.getByText("No payments yet")).toBeVisible();
    expect((await fetch(`${await codeLine(page, "Paywall URL")}/weather`)).status).toBe(402);
  });

  const secret = await test.step("make a key", async () => {
    await navigation.getByRole("link", { name: "Keys" }).click();
    await button(page, "Create a key").click();
    await dialog.getByLabel("Name").fill("Crawler");
    await button(dialog, "Create key").click();
    const shown = await codeLine(dialog, "Secret key");
    expect(await codeLine(dialog, "A paid call with it")).toContain(`X-API-Key: ${shown}`);
    await dialog.getByRole("link", { name: "Fund this key" }).click();
    return shown;
  });

  const buyer = await test.step("fund it", async () => {
    await button(page, "Add $10 of test USDC on Base Sepolia").click();
    await expect(page.getByText("Total balance $10.00")).toBeVisible();
    return codeLine(page, "Deposit address");
  });

  await test.step("set a limit", async () => {
    await button(page, "Edit limits of Crawler").click();
    await dialog.getByLabel("Limit per period").fill("0.50");
    await button(dialog, "Save limits").click();
    await expect(page.getByRole("group", { name: "Daily limit" })).toContainText("$0.50 left");
  });

  await test.step("call the API", async () => {
    await button(page, "Pay and call").click();
    await expect(page.getByText("Paid in transaction")).toBeVisible();
    await expect(page.getByRole("group", { name: "Daily limit" })).toContainText("$0.29 spent");
    expect(await chain.usdcOf(seller)).toBe(290_000n);
  });

  await test.step("be stopped by the limit", async () => {
    await button(page, "Pay and call").click();
    await expect(page.getByRole("main").getByRole("alert")).toContainText(/limit/i);
    await expect(page.getByRole("table", { name: "Calls" })).toContainText("spending_limit_exceeded");
    await expect(page.getByRole("group", { name: "Daily limit" })).toContainText("$0.21 left");
    expect(await chain.usdcOf(buyer)).toBe(9_710_000n);
  });

  await test.step("never see the secret again", async () => {
    await page.reload();
    await expect(page.getByLabel("Secret key")).toHaveValue("");
    expect(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).not.toContain(secret);
    expect(await page.content()).not.toContain(secret);
  });

  await test.step("see the payment", async () => {
    await navigation.getByRole("link", { name: "APIs" }).click();
    await page.getByRole("link", { name: "Weather" }).click();
    const rows = page.getByRole("table", { name: "Payments" }).locator("tbody tr");
    await expect(rows).toHaveCount(1);
    for (const text of ["$0.29", "Settled", "GET /weather", short(buyer)])
      await expect(rows).toContainText(text);

    const download = page.waitForEvent("download");
    await button(page, "Export CSV").click();
    expect(await readFile(await (await download).path(), "utf8")).toContain(buyer);

    await page.getByLabel("Filter by status").selectOption("Failed");
    await expect(page).toHaveURL(/status=failed/);
    await page.reload();
    await expect(page.getByText("No payment has this status")).toBeVisible();
  });
});
