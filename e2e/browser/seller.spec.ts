import { expect, type Page } from "@playwright/test";
import { closeOrigins, startOrigin } from "../harness/origin";
import { checkPage } from "./check-page";
import { accountButton, button, chooseWallet, short, test } from "./fixtures";
import { listApi } from "./seed";

test.afterEach(closeOrigins);

function openApi(server: string): string {
  return `openapi: 3.1.0
info: { title: "<b>Notes</b>" }
servers: [{ url: "${server}" }]
paths:
  /notes/{owner}:
    post: { summary: "<img src=x>" }
    delete: { summary: Forget them }
  /weather:
    get: { x-usd-price: 0.5 }
  /files/{name}.zip:
    get: {}
`;
}

function upload(page: Page, text: string): Promise<void> {
  return page.getByLabel("OpenAPI file").setInputFiles({
    name: "api.yaml",
    mimeType: "text/yaml",
    buffer: Buffer.from(`\uFEFF${text}`, "utf16le"),
  });
}

test("a seller signs in, imports, prices, tries a route and sees the sale", async ({
  page,
  wallet,
  chain,
}) => {
  const origin = await startOrigin((response, { url, body }) =>
    response.setHeader("content-type", "application/json").end(JSON.stringify({ url, got: String(body) })),
  );
  const seller = wallet.account.address;
  const dialog = page.getByRole("dialog");
  const alert = page.getByRole("main").getByRole("alert");
  const tab = (name: string) => page.getByRole("tab", { name }).click();

  await test.step("sign in, after declining once", async () => {
    await page.goto("/dashboard/apis/new");
    wallet.answers.set("personal_sign", "reject");
    await chooseWallet(page);
    await expect(alert).toContainText("You declined");
    await chooseWallet(page);
    await expect(accountButton(page, seller)).toBeVisible();
  });

  await test.step("import and price", async () => {
    await button(page, "Import OpenAPI").click();
    await upload(page, "openapi: 3.1.0\npaths: [");
    await expect(dialog.getByRole("alert")).toContainText(/not JSON or YAML.*line \d/);
    await upload(page, openApi(origin.url));
    await expect(dialog.getByRole("group", { name: "Skipped" })).toContainText(
      "/files/{name}.zip: a parameter must",
    );
    await expect(dialog.getByText("<img src=x>")).toBeVisible();
    await checkPage(page, "the import");
    await dialog.getByLabel("DELETE /notes/:owner").uncheck();
    await dialog.getByLabel("Price for all").fill("0,29");
    await button(dialog, "Import 2 routes").click();
    await page.getByRole("group", { name: "Route 1" }).getByLabel("Charge").selectOption("Before");
    await button(page, "List API").click();
    await expect(page.getByRole("heading", { level: 1 })).toHaveText("<b>Notes</b>");
    await tab("Pricing");
    await expect(page.getByRole("group", { name: "Route 1" }).getByLabel("Charge")).toHaveValue("before");
  });

  await test.step("see the 402", async () => {
    await tab("Try it");
    await expect(page.getByLabel("Endpoint").locator("option")).toHaveText([
      "POST /notes/:owner · $0.29",
      "GET /weather · $0.50",
    ]);
    await button(page, "Send").click();
    await expect(page.getByLabel(":owner", { exact: true })).toHaveAccessibleDescription("Enter a value");
    await page.getByLabel(":owner", { exact: true }).fill("São Paulo");
    await page.getByLabel("Query").fill("draft=1");
    await page.getByLabel("Body").fill("hello");
    await button(page, "Send").click();
    await expect(page.getByText("Payment required for")).toContainText("402");
    await button(page, "Get $10 of test money").click();
  });

  await test.step("decline, switch account, and pay from the wrong network", async () => {
    wallet.answers.set("eth_signTypedData_v4", "reject");
    await button(page, "Pay $0.29").click();
    await expect(alert).toContainText("You declined");
    await wallet.switchAccount();
    await wallet.switchChain(1);
    await expect(page.getByText(`You are still signed in as ${short(seller)}`)).toBeVisible();
    await button(page, "Get $10 of test money").click();
    expect(origin.requests).toEqual([]);
    await button(page, "Pay $0.29").click();
    await expect(page.getByRole("group", { name: "Receipt" })).toContainText(short(wallet.account.address));
    await expect(page.getByRole("group", { name: "The API’s answer" })).toHaveText(
      '{ "url": "/notes/S%C3%A3o%20Paulo?draft=1", "got": "hello" }',
    );
    await page.getByText("Headers", { exact: true }).click();
    await expect(page.getByRole("group", { name: "The answer’s headers" })).toContainText(
      "payment-response: ",
    );
    expect(await chain.usdcOf(seller)).toBe(10_290_000n);
    await checkPage(page, "the console");
  });

  await test.step("the payment, the logs and the top buyer", async () => {
    const buyer = short(wallet.account.address);
    const rows = (name: string) => page.getByRole("table", { name }).locator("tbody tr");
    await tab("Payments");
    await expect(rows("Payments")).toHaveText([new RegExp(`\\$0\\.29.*${buyer}`)]);
    await tab("Logs");
    await expect(rows("Requests")).toHaveText([/200/, /402/]);
    await tab("Buyers");
    await expect(rows("Top buyers")).toHaveText([new RegExp(`${buyer}1\\$0\\.29`)]);
    await checkPage(page, "top buyers");
  });
});

test("an import into the price editor leaves listed routes as they are", async ({ page, api }) => {
  const weather = { method: "GET", path: "/weather", usdPrice: 0.07, settle: "before" };
  const { apiId } = await listApi(api, { endpoints: [weather] });
  await page.goto(`/dashboard/apis/${apiId}?tab=pricing`);
  await button(page, "Import OpenAPI").click();
  await upload(page, openApi("http://127.0.0.1:9"));
  await expect(page.getByLabel("GET /weather")).not.toBeChecked();
  await button(page, "Import 2 routes").click();
  await expect(page.getByRole("group", { name: "Route 3" })).toBeVisible();
  expect(await api("GET", `/v1/apis/${apiId}/pricing`)).toMatchObject({ endpoints: [weather] });
  await button(page, "Save prices").click();
  await expect(page.getByText("Prices saved")).toBeVisible();
  expect(await api("GET", `/v1/apis/${apiId}/pricing`)).toMatchObject({
    endpoints: [weather, { method: "POST", usdPrice: 0.01 }, { method: "DELETE", usdPrice: 0.01 }],
  });
});
