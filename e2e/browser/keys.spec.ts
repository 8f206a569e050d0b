import { expect } from "@playwright/test";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import { button, test } from "./fixtures";
import { callWeather, fundedKey, listApi, payForWeather } from "./seed";

test("a typed amount is read rightly, or its ambiguity is named", async ({ page, api }) => {
  const { id } = await api<MeteredKeyView>("POST", "/metered/register", { label: "Crawler" });
  const saved = async () => (await api<MeteredKeyView>("GET", `/metered/keys/${id}`)).maxPerPeriodUsd;
  const dialog = page.getByRole("dialog");
  await page.goto("/dashboard/limits");

  async function save(text: string) {
    await button(page, "Edit limits of Crawler").click();
    await dialog.getByLabel("Limit per period").fill(text);
    await button(dialog, "Save limits").click();
  }

  const readings = [
    ["1,5", 1.5],
    [".5", 0.5],
    [" 1.5 ", 1.5],
    ["0", 0],
    ["$1.50", 1.5],
    ["", null],
  ] as const;
  for (const [text, amount] of readings) {
    await save(text);
    await expect(dialog).toBeHidden();
    expect(await saved(), JSON.stringify(text)).toBe(amount);
    await expect(
      page.getByText(amount === null ? "No daily limit" : `Daily limit of $${amount.toFixed(2)}`),
    ).toBeVisible();
  }

  await save("1,000");
  await expect(dialog.getByLabel("Limit per period")).toHaveAccessibleDescription(
    '"1,000" is ambiguous; write 1000 or 1.000',
  );
  await expect(dialog.getByLabel("Limit per period")).toBeFocused();
  expect(await saved()).toBeNull();
});

test("hosts and expiry are saved by keyboard, without undoing a pause made elsewhere", async ({
  page,
  api,
}) => {
  const { id } = await api<MeteredKeyView>("POST", "/metered/register", { label: "Crawler" });
  await page.goto("/dashboard/limits");
  const edit = button(page, "Edit limits of Crawler");
  await edit.press("Enter");
  await api("PATCH", `/metered/keys/${id}`, { paused: true });
  await page.getByRole("switch", { name: "Only call listed hosts" }).press("Space");
  await page.getByLabel("Allowed hosts").fill("api.example.com\n*.example.org\n");
  // Half a date must not be saved as no expiry.
  await page.getByLabel("Expires").pressSequentially("01");
  await page.getByLabel("Limit per payment").press("Enter");
  await expect(page.getByLabel("Expires")).toBeFocused();
  await page.getByLabel("Expires").fill("2099-01-02T03:04");
  await page.getByLabel("Limit per payment").press("Enter");
  await expect(edit).toBeFocused();
  expect(await api("GET", `/metered/keys/${id}`)).toMatchObject({
    allowedHosts: ["api.example.com", "*.example.org"],
    expiresAt: new Date("2099-01-02T03:04").toISOString(),
    paused: true,
  });
});

test("a key is paused, resumed and revoked, and its funds are then withdrawn", async ({
  page,
  api,
  wallet,
  chain,
}) => {
  const listing = await listApi(api);
  const key = await fundedKey(api);
  const dialog = page.getByRole("dialog");
  await page.goto(`/dashboard/keys/${key.id}`);

  await button(page, "Pause").click();
  await expect(button(page, "Resume")).toBeVisible();
  expect((await callWeather(listing, key)).status).toBe(403);
  await button(page, "Resume").click();
  await expect(button(page, "Pause")).toBeVisible();

  await page.getByLabel("Secret key").fill(key.apiKey);
  await button(page, "Pay and call").click();
  await expect(page.getByText("Paid in transaction")).toBeVisible();

  await button(page, "Revoke key").click();
  await expect(dialog).toContainText("Revoke “Crawler”?");
  await payForWeather(listing, key);
  await button(dialog, "Revoke key").click();
  await expect(page.getByText("This key is revoked")).toBeVisible();
  expect((await callWeather(listing, key)).status).toBe(401);

  await button(page, "Withdraw").click();
  await dialog.getByLabel("Amount").fill("11");
  await button(dialog, "Review").click();
  await expect(dialog).toContainText("Only $9.98 is available");
  await dialog.getByLabel("Amount").fill("2,5");
  await button(dialog, "Review").click();
  for (const text of ["$2.50", "USDC", "Base Sepolia", wallet.account.address])
    await expect(dialog).toContainText(text);
  await button(dialog, "Withdraw").click();
  await expect(dialog).toContainText("Sent $2.50");
  expect(await chain.usdcOf(wallet.account.address)).toBe(2_520_000n);
});
