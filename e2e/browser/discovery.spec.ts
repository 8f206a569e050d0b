import { expect } from "@playwright/test";
import { codeLine, test } from "./fixtures";
import { fundedKey, listApi } from "./seed";

test("anyone finds a listed API in the catalogue, and gets to pay for it", async ({ page, api }) => {
  const name = "<b>Tides</b>";
  await listApi(api, { name: "Tides, unlisted" });
  await listApi(api, { name: "Almanac", listed: true });
  const { url } = await listApi(api, {
    name,
    listed: true,
    freeTier: { perBuyerLimit: 5, resetPeriod: "daily", paths: ["/chat"] },
    endpoints: [
      { method: "GET", path: "/:what", usdPrice: "0.0005", description: "High water" },
      { method: "POST", path: "/chat", usdPrice: "0.05", scheme: "upto" },
      { method: "GET", path: "/news", usdPrice: "5", subscription: { seconds: 7200 } },
    ],
  });
  const { apiKey } = await fundedKey(api);
  await page.evaluate(() => localStorage.clear());
  await page.goto("/");
  await page.getByRole("link", { name: "catalogue" }).click();
  await expect(page.getByRole("heading", { name: "Almanac" })).toBeVisible();
  await page.getByLabel("Search the catalogue").fill("tides");
  await expect(page.getByRole("heading", { level: 2 })).toHaveText([name]);
  await page.reload();
  await expect(page.getByRole("main")).toContainText(
    /5 free calls a day.*\$0\.0005 Per call.*Up to \$0\.05 By use.*\$5\.00 For 2 hours of calls/,
  );

  await page.getByText("High water").click();
  await page.getByLabel("Path", { exact: true }).fill("/weather");
  expect(await codeLine(page, "With meterlock/client")).toContain(`"0.0005" }).fetch("${url}/weather")`);
  const [, metered] = /^curl -H 'X-API-Key: YOUR_KEY' (\S+)$/.exec(
    await codeLine(page, "With a metered key"),
  )!;
  expect((await fetch(metered!, { headers: { "x-api-key": apiKey } })).status).toBe(200);
  await page.getByRole("link", { name: "Pay in the browser" }).click();
  await expect(page.getByRole("group", { name: "Terms" })).toContainText("$0.0005 in USDC");
});

test("the reference has every path of the OpenAPI document, and a route's fields", async ({
  page,
  request,
}) => {
  const { paths } = await (await request.get("/openapi.json")).json();
  await page.goto("/");
  await page.getByRole("link", { name: "API reference" }).click();
  await expect(page.getByRole("heading", { name: "Selling" })).toBeVisible();
  expect(await page.locator("summary code").allInnerTexts()).toEqual(
    expect.arrayContaining(Object.keys(paths)),
  );

  await page.getByLabel("Search the routes").fill("put pricing");
  await expect(page.locator("summary")).toHaveCount(1);
  await page.locator("summary").click();
  await expect(page.getByText("Takes a service key")).toBeVisible();
  await expect(page.getByRole("group", { name: "Path parameters" })).toContainText("apiId required");
  await expect(page.getByRole("group", { name: "JSON body" })).toContainText(
    /endpoints\[\]\.scheme "exact" \| "upto" \| null.*endpoints\[\]\.subscription\.calls integer \| null From 1 to 100,000,000/,
  );
  await page.getByLabel("Search the routes").fill("no such thing");
  await expect(page.getByText("No route matches")).toBeVisible();
});
