import { expect } from "@playwright/test";
import { erc20Abi, parseEventLogs, type Hex } from "viem";
import type { DemoView } from "@/lib/features/demo/views";
import { codeLine, short, test } from "./fixtures";

test("the home page makes a paid call that is on chain", async ({ page, request, chain }) => {
  const demo: DemoView = await (await request.get("/v1/demo")).json();
  await page.goto("/");
  expect(await codeLine(page, "The same call from a terminal")).toBe(demo.curl);
  await page.getByRole("button", { name: "and call" }).click();

  const steps = page.getByRole("list", { name: "Steps of the paid call" }).getByRole("listitem");
  await expect(steps.nth(1)).toContainText("200");
  const hash = await steps.nth(2).getByTitle(/^0x/).getAttribute("title");
  const { logs } = await chain.client.getTransactionReceipt({ hash: hash as Hex });
  const [transfer] = parseEventLogs({ abi: erc20Abi, eventName: "Transfer", logs });
  expect(transfer?.args.value).toBe(10_000n);
  await expect(steps.nth(0)).toContainText(
    `402 Pay $0.01 in USDC on Base Sepolia to ${short(transfer!.args.to)}`,
  );
});

test("without the local mode, the home page offers no demo", async ({ page, baseURL }) => {
  await page.route("**/v1/instance", (route) => route.fulfill({ json: { origin: baseURL, local: false } }));
  await page.goto("/");
  expect(await codeLine(page, "Facilitator URL")).toBe(`${baseURL}/facilitator`);
  await expect(page.getByRole("button", { name: "and call" })).toHaveCount(0);
});

test("no page can be framed", async ({ request }) => {
  for (const path of ["/", "/dashboard", "/dashboard/keys/any", "/no-such-page"]) {
    const headers = (await request.get(path)).headers();
    expect(headers["content-security-policy"], path).toContain("frame-ancestors 'none'");
    expect(headers["x-frame-options"], path).toBe("DENY");
  }
});

test("the theme follows the system until one is chosen, and the choice survives a reload", async ({
  page,
}) => {
  const body = page.locator("body");
  await page.emulateMedia({ colorScheme: "dark" });
  await page.goto("/");
  await expect(body).toHaveCSS("background-color", "rgb(12, 15, 14)");
  await expect(page.getByText("A live paid call")).toBeVisible();
  await page.getByRole("button", { name: "Theme" }).click();
  await page.getByRole("menuitemradio", { name: "Light" }).click();
  await page.reload();
  await expect(body).toHaveCSS("background-color", "rgb(247, 247, 244)");
});
