import { expect, type Page } from "@playwright/test";
import { checkPage } from "./check-page";
import { button, test } from "./fixtures";
import { fundedKey, listApi, payForWeather } from "./seed";

// Each test runs axe dozens of times.
test.slow();

const LONG_NAME = "Averylongnamewithnowheretobreak".repeat(2);

async function visit(page: Page, ...paths: string[]): Promise<void> {
  for (const path of paths) {
    await page.goto(path);
    await checkPage(page, path);
  }
}

async function checkDialog(page: Page, opener: string): Promise<void> {
  await button(page, opener).first().click();
  await expect(page.getByRole("dialog")).toBeVisible();
  await checkPage(page, opener);
  await page.keyboard.press("Escape");
}

test("public pages", async ({ page }) => {
  await visit(page, "/no-such-page", "/dashboard", "/");
  await page.getByRole("button", { name: "and call" }).click();
  await expect(button(page, "Copy transaction hash")).toBeVisible();
  await checkPage(page, "the live call");
  await button(page, "Theme").click();
  await checkPage(page, "the theme menu");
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
  await checkPage(page, "a form with errors");

  await visit(page, "/dashboard/keys");
  await checkDialog(page, "Create a key");
  await button(page, "Create a key").click();
  await page.getByLabel("Name").fill("Crawler");
  await button(page, "Create key").click();
  await expect(page.getByText("Copy your key")).toBeVisible();
  await checkPage(page, "a new secret");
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

test("the catalogue, the reference and free tiers", async ({ page, api }) => {
  const { url } = await listApi(api, {
    name: LONG_NAME,
    listed: true,
    signOffers: true,
    freeTier: { perBuyerLimit: 5, resetPeriod: "daily", globalCap: 1000 },
    endpoints: [
      { method: "GET", path: "/weather", usdPrice: "0.01", description: "Today’s weather" },
      { method: "GET", path: "/ask/:topic", usdPrice: "0.05", scheme: "upto", usdPerUnit: "0.00001" },
      {
        method: "POST",
        path: `/${LONG_NAME}`,
        usdPrice: "5",
        subscription: { seconds: 86_400, calls: 1000 },
      },
    ],
  });
  expect((await fetch(`${url}/weather`)).status).toBe(200);

  await visit(page, "/dashboard/free-tiers");
  await page.getByRole("link", { name: LONG_NAME }).click();
  await expect(button(page, "Reset all")).toBeVisible();
  await checkPage(page, "a free tier");

  await page.getByRole("link", { name: "Catalogue" }).click();
  await page.getByText("/ask/:topic").click();
  await checkPage(page, "the catalogue");

  await page.goto("/reference?q=free");
  await page.getByText("Change a free tier's limits").click();
  await checkPage(page, "the reference");
});

test("the Private pages of a new account", async ({ page, api: _signedIn }) => {
  await visit(
    page,
    "/view",
    "/claim",
    "/dashboard/private/links",
    "/dashboard/private/requests",
    "/dashboard/private/messages",
    "/dashboard/private/encrypted",
    "/dashboard/private",
  );
  for (const opener of ["Wrap", "Send", "Top up"]) await checkDialog(page, opener);
});
