import { expect } from "@playwright/test";
import type { ApiView } from "@/lib/features/paywall/views";
import { checkPage } from "./check-page";
import { button, test } from "./fixtures";
import { listApi } from "./seed";

test("a price that the token cannot express is named at its field, and a good one applies at once", async ({
  page,
  api,
}) => {
  const listing = await listApi(api, {
    endpoints: [{ method: "GET", path: "/weather", usdPrice: 1, settle: "before" }],
  });
  await page.goto(`/dashboard/apis/${listing.apiId}?tab=pricing`);
  const price = page.getByLabel("Price", { exact: true });
  await price.fill("0.0000001");
  await button(page, "Save prices").click();
  await expect(price).toHaveAccessibleDescription(/finer than/);

  await price.fill("0.0005");
  await button(page, "Save prices").click();
  await expect(page.getByText("Prices saved")).toBeVisible();
  const offer = await (await fetch(`${listing.url}/weather`)).json();
  expect(offer.accepts[0].maxAmountRequired).toBe("500");
  expect(await api("GET", `/v1/apis/${listing.apiId}/pricing`)).toMatchObject({
    endpoints: [{ settle: "before" }],
  });
});

test("settings and secret headers are saved, a name stays text, and deleting asks first", async ({
  page,
  api,
}) => {
  const listing = await listApi(api);
  const name = "<img src=x onerror=alert(1)>";
  const dialog = page.getByRole("dialog");
  await page.goto(`/dashboard/apis/${listing.apiId}?tab=settings`);
  await page.getByLabel("Name", { exact: true }).fill(name);
  await page.getByLabel("Origin time-out").fill("30");
  await page.getByLabel("Take payment").selectOption("Later, without waiting for a block");
  await page.getByLabel("Most that one buyer may owe").fill("0.25");
  await checkPage(page, "deferred settings");
  await button(page, "Save settings").click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(name);

  await button(page, "Add headers").click();
  await dialog.getByLabel("Header name").fill("x-origin-token");
  await dialog.getByLabel("Secret value").fill("only-for-the-origin");
  await button(dialog, "Save headers").click();
  await expect(button(page, "Replace headers")).toBeVisible();
  expect(await api("GET", `/v1/apis/${listing.apiId}`)).toMatchObject({
    timeoutSeconds: 30,
    settle: "deferred",
    maxExposureUsd: 0.25,
    headerNames: ["x-origin-token"],
  });

  await button(page, "Delete API").click();
  await expect(dialog).toContainText(`Delete “${name}”?`);
  await button(dialog, "Delete API").click();
  await expect(page.getByText("No APIs yet")).toBeVisible();
  expect((await fetch(`${listing.url}/weather`)).status).toBe(404);
});

test("logs page forwards and back", async ({ page, api }) => {
  const listing = await listApi(api);
  for (let call = 0; call < 23; call++) await fetch(`${listing.url}/weather`);
  await expect
    .poll(
      async () =>
        (await api<{ logs: unknown[] }>("GET", `/v1/apis/${listing.apiId}/logs?limit=50`)).logs.length,
    )
    .toBe(23);
  await page.goto(`/dashboard/apis/${listing.apiId}?tab=logs`);
  const rows = page.getByRole("table", { name: "Requests" }).locator("tbody tr");
  await button(page, "Next").click();
  await expect(rows).toHaveCount(3);
  await expect(button(page, "Next")).toBeDisabled();
  await button(page, "Previous").click();
  await expect(rows).toHaveCount(20);
});

test("a list that cannot load says so, and loads on the next try", async ({ page, api }) => {
  await listApi(api);
  await page.route("**/v1/apis?*", (route) => route.abort());
  await page.goto("/dashboard/apis");
  await expect(page.getByText("Meterlock cannot be reached")).toBeVisible();
  await page.unrouteAll();
  await button(page, "Try again").click();
  await expect(page.getByRole("link", { name: "Weather" })).toBeVisible();
});

test("saving prices keeps each route's way of charging", async ({ page, api }) => {
  const { apiId, endpoints } = await listApi(api, {
    endpoints: [
      { method: "GET", path: "/flat", usdPrice: 1, assetTransferMethod: "permit2" },
      {
        method: "POST",
        path: "/chat",
        usdPrice: 1,
        scheme: "upto",
        usdPerUnit: "0.00000015",
        usdPerOutputUnit: 0.002,
      },
      { method: "GET", path: "/news", usdPrice: 5, subscription: { seconds: 5400, calls: 9, plan: "pro" } },
      { method: "GET", path: "/pack", usdPrice: 5, subscription: { calls: 100 } },
    ],
  });
  await page.goto(`/dashboard/apis/${apiId}?tab=pricing`);
  await button(page, "Save prices").click();
  await expect(page.getByText("Prices saved")).toBeVisible();
  expect((await api<ApiView>("GET", `/v1/apis/${apiId}`)).endpoints).toEqual(endpoints);
});
