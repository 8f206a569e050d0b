import { expect, type Page } from "@playwright/test";
import { newWallet } from "../harness/payer";
import { checkPage } from "./check-page";
import { test, type Api } from "./fixtures";
import { callWeather, fundedKey, listApi, payForWeather } from "./seed";

const total = (page: Page, name: string) => page.locator(`dt:text-is("${name}") + dd`);

async function addAgent(api: Api, fields: object): Promise<void> {
  const agent = newWallet();
  const consent = "/agent-keys/consent";
  const { consentToken } = await api<{ consentToken: string }>("POST", `${consent}/initiate`, {
    agentPubKey: agent.address,
  });
  await api("POST", `${consent}/approve`, { consentToken, ...fields });
  const { retrieveNonce } = await api<{ retrieveNonce: string }>("GET", `${consent}/status/${consentToken}`);
  await api("POST", `${consent}/retrieve`, {
    consentToken,
    signature: await agent.signMessage({ message: retrieveNonce }),
  });
}

test("a newcomer is led from step to step", async ({ page, api }) => {
  const steps = page.getByRole("list", { name: "Next steps" });
  await expect(steps.getByRole("link")).toHaveText("Create a key");
  await expect(total(page, "Earned")).toHaveText("$0.00");
  await api("POST", "/metered/register", {});
  await expect(steps.getByRole("link")).toHaveText("Add funds");
  await fundedKey(api);
  await expect(steps.getByRole("link")).toHaveText("Make a test call");
});

test("the overview adds up real calls, and warns of limits", async ({ page, api }) => {
  const listing = await listApi(api, {
    endpoints: [{ method: "GET", path: "/weather", usdPrice: "0.0005" }],
  });
  const key = await fundedKey(api, { label: "<script>alert(1)</script>", maxPerPeriodUsd: "0.0012" });
  await api("POST", "/metered/register", { label: "Idle", maxPerPeriodUsd: "1" });
  await addAgent(api, { meteredKeyId: key.id, label: "Grounded", maxPerPeriodUsd: 0 });
  await payForWeather(listing, key);
  await payForWeather(listing, key);
  expect((await callWeather(listing, key)).status).toBe(402);

  await expect(total(page, "Spent")).toHaveText("$0.001");
  await page.reload();
  const requested: string[] = [];
  page.on("request", (request) => requested.push(request.url()));
  await expect(total(page, "Earned")).toHaveText("$0.001");
  // Two served, and three made.
  await expect(total(page, "Calls")).toHaveText("5");
  await expect(total(page, "Failures")).toHaveText("1");
  const near = page.getByRole("list", { name: "Near their limit" });
  await expect(near.getByRole("link")).toHaveText(["<script>alert(1)</script>", "Grounded"]);
  await expect(near).toContainText("$0.0002 left");
  await expect(page.getByRole("table", { name: "Recent activity" }).locator("tbody tr")).toHaveCount(5);

  const money = page.getByRole("figure", { name: "Money over time" });
  await expect(money.getByRole("cell")).toHaveText(["$0.001", "$0.001"]);
  await money.locator(".recharts-bar-rectangle path").last().hover();
  await expect(money.getByRole("status")).toContainText("Earned $0.001");
  await checkPage(page, "the overview");

  await page.getByLabel("Time range").selectOption("24h");
  await expect(page).toHaveURL(/range=24h/);
  await page.reload();
  await expect(page.getByText("Settled, by UTC hour.")).toBeVisible();
  expect(requested.filter((url) => /\/v1\/apis\/|\/metered\/keys\//.test(url))).toEqual([]);
});
