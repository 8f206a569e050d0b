import { expect, type Page } from "@playwright/test";
import type { ActivityView } from "@/lib/features/activity/views";
import { closeOrigins, gate, startOrigin } from "../harness/origin";
import { checkPage } from "./check-page";
import { downloadText } from "./download";
import { button, test } from "./fixtures";
import { callWeather, fundedKey, listApi, payForWeather } from "./seed";

const SCRIPT = "<script>alert(1)</script>";
const FORMULA = "=1+1";

const rowsOf = (page: Page) => page.getByRole("table", { name: "Activity" }).locator("tbody tr");

test.afterEach(closeOrigins);

test("activity is filtered, paged and exported, and names stay text", async ({ page, api }) => {
  await page.goto("/dashboard/activity");
  await expect(page.getByText("No activity yet")).toBeVisible();

  const listing = await listApi(api, { name: SCRIPT });
  const key = await fundedKey(api, { label: FORMULA, maxPerPeriodUsd: "0.01" });
  await payForWeather(listing, key);
  await Promise.all(Array.from({ length: 20 }, () => callWeather(listing, key)));
  await page.reload();
  const rows = rowsOf(page);
  await expect(rows).toHaveCount(20);
  await button(page, "Next").click();
  await expect(rows).toContainText([SCRIPT, FORMULA]);
  await expect(rows).toContainText(["+$0.01", "−$0.01"]);
  await checkPage(page, "activity");

  const everything = await downloadText(page, "Export CSV");
  expect(everything.trim().split("\r\n")).toHaveLength(23);
  expect(everything).toContain(`,earned,settled,${SCRIPT},`);
  expect(everything).toContain(`,spent,refused,'${FORMULA},`);
  expect(everything).not.toContain(`,${FORMULA}`);

  await page.getByLabel("Status").selectOption("Settled");
  await expect(rows).toHaveCount(2);
  await page.getByLabel("Source").selectOption(`Key: ${FORMULA}`);
  await expect(page).toHaveURL(`/dashboard/activity?status=settled&source=${key.id}`);
  await page.reload();
  await expect(rows).toHaveText([/=1\+1.*Settled/]);
  expect((await downloadText(page, "Export CSV")).trim().split("\r\n")).toHaveLength(2);
  await page.getByLabel("Network").selectOption("Avalanche Fuji");
  await expect(page.getByText("Nothing matches")).toBeVisible();
  await button(page, "Clear filters").click();
  await expect(rows).toHaveCount(20);

  const { activity } = await api<{ activity: [ActivityView] }>("GET", "/v1/activity?kind=earned");
  const { transaction, createdAt } = activity[0];
  const search = page.getByLabel("Address or transaction");
  await search.fill("0x12");
  await expect(search).toHaveAccessibleDescription("Enter a whole address or transaction hash");
  await search.fill(` ${transaction} `);
  await expect(rows).toHaveCount(2);
  await page.getByLabel("Kind").selectOption("Earned");
  await expect(rows).toHaveCount(1);

  await page.getByLabel("Last day").fill("2020-01-01");
  await expect(page.getByText("Nothing matches")).toBeVisible();
  await page.getByLabel("First day").fill(createdAt.slice(0, 10));
  await expect(page.getByText("This is before the first day")).toBeVisible();
  await page.getByLabel("Last day").fill(createdAt.slice(0, 10));
  await expect(rows).toHaveCount(1);

  await page.goto("/dashboard/activity?status=lost&id=pay_none");
  await expect(page.getByRole("dialog")).toContainText("No such payment or call");
  await page.keyboard.press("Escape");
  await expect(page.getByRole("main").getByRole("alert")).toContainText("status");
});

test("a timeline has its own URL, and follows a pending payment to its end", async ({ page, api }) => {
  const answer = gate();
  const origin = await startOrigin((response) => answer.opened.then(() => response.end("sunny")));
  const listing = await listApi(api, { baseUrl: origin.url });
  const call = callWeather(listing, await fundedKey(api));

  await page.goto("/dashboard/activity?kind=earned");
  await rowsOf(page).getByText("Pending").click();
  await expect(page).toHaveURL(/id=pay_/);
  await page.reload();
  const dialog = page.getByRole("dialog", { name: "Sale of $0.01" });
  await expect(dialog).toContainText("Waiting for the origin");

  answer.open();
  expect((await call).status).toBe(200);
  await expect(dialog.getByRole("listitem")).toContainText([
    "Done: Payment verified",
    "Done: Sent to the chain",
    "Done: Settled",
    "Done: Answer sent",
  ]);
  await expect(button(dialog, "Copy transaction hash")).toBeVisible();
  await checkPage(page, "a timeline");
  await page.keyboard.press("Escape");
  await expect(page).toHaveURL("/dashboard/activity?kind=earned");
});
