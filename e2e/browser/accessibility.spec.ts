import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";
import { button, test } from "./fixtures";
import { fundedKey, listApi, payForWeather } from "./seed";

// Each test runs axe some twenty times.
test.slow();

const LONG_NAME = "Averylongnamewithnowheretobreak".repeat(2);

const VIEWS = [
  { colorScheme: "light", width: 1440 },
  { colorScheme: "dark", width: 375 },
] as const;

/** Checks what is on screen: axe in both themes, and nothing wider than a phone. */
async function check(page: Page, name: string): Promise<void> {
  await expect(page.getByRole("heading").first()).toBeVisible();
  await expect(page.locator("[data-loading]")).toHaveCount(0);
  for (const { colorScheme, width } of VIEWS) {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    await page.setViewportSize({ width, height: 900 });
    // Legacy mode skips a second page that only serves cross-origin frames, and there are none.
    const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
    const found = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
    expect.soft(found, `${name}, ${colorScheme}`).toEqual([]);
    const widest = await page.evaluate(() =>
      Math.max(
        document.documentElement.scrollWidth,
        document.querySelector("[role=dialog]")?.scrollWidth ?? 0,
      ),
    );
    expect.soft(widest, `${name} at ${width} px`).toBeLessThanOrEqual(width);
  }
}

async function visit(page: Page, ...paths: string[]): Promise<void> {
  for (const path of paths) {
    await page.goto(path);
    await check(page, path);
  }
}

async function checkDialog(page: Page, opener: string): Promise<void> {
  await button(page, opener).first().click();
  await expect(page.getByRole("dialog")).toBeVisible();
  await check(page, opener);
  await page.keyboard.press("Escape");
}

test("public pages", async ({ page }) => {
  await visit(page, "/no-such-page", "/dashboard", "/");
  await page.getByRole("button", { name: "and call" }).click();
  await expect(button(page, "Copy transaction hash")).toBeVisible();
  await check(page, "the live call");
  await button(page, "Theme").click();
  await check(page, "the theme menu");
});

test("a new account's pages", async ({ page, api }) => {
  expect(await api("GET", "/v1/apis")).toMatchObject({ apis: [] });
  await visit(
    page,
    "/dashboard",
    "/dashboard/apis",
    "/dashboard/limits",
    "/dashboard/apis/none",
    "/dashboard/keys/none",
    "/dashboard/apis/new",
  );
  await button(page, "Add a header").click();
  await button(page, "List API").click();
  await check(page, "a form with errors");

  await visit(page, "/dashboard/keys");
  await checkDialog(page, "Create a key");
  await button(page, "Create a key").click();
  await page.getByLabel("Name").fill("Crawler");
  await button(page, "Create key").click();
  await expect(page.getByText("Copy your key")).toBeVisible();
  await check(page, "a new secret");
});

test("a busy account's pages", async ({ page, api }) => {
  const listing = await listApi(api, { name: LONG_NAME, headers: { "x-origin-token": "secret" } });
  const key = await fundedKey(api, { label: LONG_NAME, maxPerPeriodUsd: "0.01" });
  await payForWeather(listing, key);
  const apiPage = `/dashboard/apis/${listing.apiId}`;

  await visit(page, "/dashboard", "/dashboard/apis", "/dashboard/keys", "/dashboard/limits");
  await checkDialog(page, `Edit limits of ${LONG_NAME}`);
  await visit(page, apiPage);
  await checkDialog(page, "Open details");
  await visit(
    page,
    `${apiPage}?tab=pricing`,
    `${apiPage}?tab=logs`,
    `${apiPage}?tab=settings`,
    `/dashboard/keys/${key.id}`,
  );
  for (const opener of ["Withdraw", "Open details", "Revoke key"]) await checkDialog(page, opener);
});
