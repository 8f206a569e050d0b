import { expect } from "@playwright/test";
import { checkPage } from "./check-page";
import { button, test } from "./fixtures";
import { listApi } from "./seed";

const [ANN, BOB] = [`0x${"a".repeat(40)}`, `0x${"b".repeat(40)}`] as const;

test("a free tier is turned on, used up, reset, changed and removed", async ({ page, api }) => {
  const { apiId, url } = await listApi(api);
  const call = async (wallet: string) =>
    (await fetch(`${url}/weather`, { headers: { "x-wallet-address": wallet } })).status;
  const rows = page.getByRole("table", { name: "Use per buyer" }).locator("tbody tr");
  const dialog = page.getByRole("dialog");

  await page.goto(`/dashboard/apis/${apiId}?tab=free-tier`);
  await page.getByLabel("Free calls per buyer").fill("1");
  await expect(page.getByText("can be made up by anyone")).toContainText(
    "capped per IP address at 4 free calls",
  );
  await page.getByLabel("Free paths").fill("/weather\nnews");
  await button(page, "Turn on the free tier").click();
  await expect(page.getByLabel("Free paths")).toHaveAccessibleDescription(/^news: expected a path/);
  await page.getByLabel("Free paths").fill("/weather");
  await page.getByLabel("Cap per IP address").fill("50");
  await page.getByLabel("Verify buyers’ JWTs").click();
  await page.getByLabel("JWT key").fill("a shared secret of some length");
  await button(page, "Turn on the free tier").click();
  await expect(button(page, "Save limits")).toBeVisible();
  expect([await call(ANN), await call(ANN), await call(BOB)]).toEqual([200, 402, 200]);
  await expect(rows).toHaveCount(2);
  await checkPage(page, "an API's free tier");

  await page.getByRole("link", { name: "Free tiers" }).click();
  await page.getByRole("link", { name: "Weather" }).click();
  await page.getByLabel("Search buyers").fill("0xAAAA");
  await expect(rows).toHaveCount(1);
  await button(page, `Reset wallet:${ANN}`).click();
  await button(dialog, "Reset").click();
  await expect(page.getByText("No buyer matches")).toBeVisible();
  expect([await call(ANN), await call(BOB)]).toEqual([200, 402]);

  await page.getByLabel("Free calls per buyer").fill("2");
  await button(page, "Save limits").click();
  await expect(page.getByText("Each buyer gets 2 free calls a day")).toBeVisible();
  expect([await call(BOB), await call(BOB)]).toEqual([200, 402]);
  expect(await api("GET", `/v1/apis/${apiId}`)).toMatchObject({
    freeTier: { hasJwtKey: true, perIpLimit: 50, paths: ["/weather"] },
  });

  await button(page, "Reset all").click();
  await button(dialog, "Reset").click();
  await expect(dialog).toBeHidden();
  expect(await call(BOB)).toBe(200);
  await button(page, "Remove free tier").click();
  await button(dialog, "Remove free tier").click();
  await expect(page.getByText("No free tiers yet")).toBeVisible();
  expect(await call(ANN)).toBe(402);
});

test("the tier of a seller's own server is listed, and a change holds", async ({ page, api }) => {
  const name = "<b>search</b>";
  const buyer = { id: "user:<i>ann</i>", ip: "ip:127.0.0.1", claimed: false };
  const use = () =>
    api("POST", "/v1/free-tiers/use", { name, limits: { perBuyerLimit: 1 }, buyer, path: "/" });
  await use();
  expect(await use()).toEqual({ free: false });

  await page.goto("/dashboard/free-tiers");
  await expect(page.getByRole("table")).toContainText("Your server1 free call in all");
  await page.getByRole("link", { name }).click();
  await expect(page.getByRole("table", { name: "Use per buyer" })).toContainText(buyer.id);
  await page.getByLabel("Free calls per buyer").fill("5");
  await button(page, "Save limits").click();
  await expect(page.getByText("Limits saved")).toBeVisible();
  expect(await use()).toMatchObject({ free: true, remaining: 3 });
});
