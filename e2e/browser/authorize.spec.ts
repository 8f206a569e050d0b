import { expect, type Page } from "@playwright/test";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { changeRows } from "./change-rows";
import { checkPage } from "./check-page";
import { button, chooseWallet, test } from "./fixtures";
import { fundedKey } from "./seed";
import { askForKey, payAsAgent, registryAs } from "./seed-agents";

const NAME = '<img src=x onerror="alert(1)">';

function heading(page: Page, name: string) {
  return page.getByRole("heading", { name });
}

function card(page: Page, title: string) {
  return page.locator("section", { has: heading(page, title) });
}

test("a signed-in owner approves with no signature, and sees the agent retrieve its key", async ({
  page,
  request,
  api,
  wallet,
}) => {
  await fundedKey(api);
  const registry = await registryAs(api, wallet.account);
  const agent = await askForKey(request, {
    agentName: NAME,
    agentId: await registry.mint(),
    ...registry.token,
  });
  const promptsBefore = [...wallet.prompts];
  const referers: Promise<string | null>[] = [];
  page.on("request", (sent) => referers.push(sent.headerValue("referer").catch(() => null)));

  await page.goto(agent.authorizeUrl);
  await expect(card(page, "What it claims")).toContainText(NAME);
  await expect(card(page, "What is verified")).not.toContainText(NAME);
  await expect(card(page, "What is verified")).toContainText(agent.address);
  await expect(card(page, "What is verified")).toContainText("You own the token");
  await expect(page.getByText("It holds $10.00")).toBeVisible();
  await checkPage(page, "a request");
  await page.getByLabel("Limit per period").fill("0.01");
  await button(page, "Approve").click();
  await expect(heading(page, "Approved. Waiting for the agent")).toBeVisible();

  const other = await page.context().newPage();
  await other.goto(agent.authorizeUrl);
  await expect(heading(other, "This request is already approved")).toBeVisible();
  await other.goto((await page.getByRole("link", { name: "Open the agent" }).getAttribute("href"))!);
  await expect(other.getByText("it has not retrieved its key yet")).toBeVisible();
  await other.close();

  const secret = await agent.retrieve();
  await expect(heading(page, "The agent retrieved its key")).toBeVisible();
  await checkPage(page, "a retrieved key");
  expect(wallet.prompts).toEqual(promptsBefore);
  expect(await payAsAgent(request, secret)).toBe("paid");
  expect(await payAsAgent(request, secret)).toBe("402 spending_limit_exceeded");

  await page.reload();
  await expect(heading(page, "This link has been used")).toBeVisible();
  expect(referers.length).toBeGreaterThan(5);
  expect((await Promise.all(referers)).filter((referer) => referer?.includes(agent.consentToken))).toEqual(
    [],
  );
});

test("a newcomer signs in at the link, makes a metered key there, and gets a small budget by default", async ({
  page,
  request,
  wallet,
}) => {
  const agent = await askForKey(request, { agentName: "Scout" });
  await page.goto(agent.authorizeUrl);
  await chooseWallet(page);
  await expect(page.getByText("It names no token")).toBeVisible();
  await button(page, "Approve").click();
  await expect(page.getByText("Choose a metered key, or make a new one")).toBeVisible();
  await button(page, "New key").click();
  await expect(page.getByText("It is empty.")).toBeVisible();
  await button(page, "Approve").click();
  await page.getByRole("link", { name: "Open the agent" }).click();
  await expect(page.getByText("Daily limit of $1.00")).toBeVisible();
  await expect(page.getByText("Up to $0.10")).toBeVisible();
  expect(wallet.prompts.filter((method) => method === "personal_sign")).toHaveLength(1);
});

test("a claim to someone else's token can only be rejected", async ({ page, request, api }) => {
  const stranger = await registryAs(api, privateKeyToAccount(generatePrivateKey()));
  const agent = await askForKey(request, { agentId: await stranger.mint(), ...stranger.token });
  await page.goto(agent.authorizeUrl);
  await expect(page.getByText("belongs to neither you nor the agent")).toBeVisible();
  await expect(button(page, "Approve")).toHaveCount(0);
  await button(page, "Reject").click();
  await expect(heading(page, "This request was rejected")).toBeVisible();
  expect(await agent.poll()).toMatchObject({ status: "rejected" });
  expect(await api("GET", "/agent-keys")).toMatchObject({ keys: [] });

  await page.evaluate(() => localStorage.clear());
  await page.reload();
  await expect(heading(page, "This request was rejected")).toBeVisible();
});

test("a missing, unknown or expired link says so before sign-in", async ({ page, request }) => {
  await page.goto("/authorize");
  await expect(heading(page, "This link has no token")).toBeVisible();
  for (const token of ["nonesuch", ".."]) {
    await page.goto(`/authorize?token=${token}`);
    await expect(heading(page, "This link is not known")).toBeVisible();
  }

  const agent = await askForKey(request);
  await page.goto(agent.authorizeUrl);
  await expect(heading(page, "Sign in to Meterlock")).toBeVisible();
  expect(
    await changeRows("update agent_consents set expires_at = now() where agent_pub_key = $1", agent.address),
  ).toBe(1);
  await expect(heading(page, "This link has expired")).toBeVisible();
});
