import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, type Page } from "@playwright/test";
import { registrationUri } from "@/components/agents/registration-file";
import { closeOrigins, startOrigin } from "../harness/origin";
import { checkPage } from "./check-page";
import { button, chooseWallet, codeLine, short, test } from "./fixtures";
import { fundedKey } from "./seed";
import { payAsAgent, registryAs } from "./seed-agents";

const NAME = "<script>alert(1)</script>";

async function beginCreating(page: Page, name: string): Promise<void> {
  await page.goto("/dashboard/agents");
  await button(page, "Create an agent").click();
  await page.getByLabel("Name").fill(name);
}

async function signForKey(page: Page) {
  await button(page, "Sign and get the key").click();
  return { key: await codeLine(page, "X-Service-Key"), agentId: await codeLine(page, "X-Agent-ID") };
}

test.afterEach(closeOrigins);

test("an agent is created, linked, pays, earns feedback, and is suspended when its token leaves", async ({
  page,
  request,
  api,
  wallet,
  chain,
}) => {
  test.slow();
  await page.goto("/dashboard/agents");
  await expect(page.getByText("A metered key comes first")).toBeVisible();
  await checkPage(page, "no agents");
  await fundedKey(api);

  await beginCreating(page, NAME);
  await wallet.switchChain(1);
  wallet.answers.set("eth_sendTransaction", "reject");
  await button(page, "Create agent").click();
  await expect(page.getByText("You declined the request in your wallet")).toBeVisible();
  expect(wallet.chainId).toBe(chain.chainId);
  await checkPage(page, "creating an agent");
  await button(page, "Create agent").click();

  await expect(page.getByRole("dialog", { name: `Give “${NAME}” a key` })).toBeVisible();
  await page.getByLabel("Limit per period").fill("0.05");
  await button(page, "Continue").click();
  await expect(page.getByRole("group", { name: "The message to sign" })).toContainText(
    wallet.account.address,
  );
  wallet.answers.set("personal_sign", "reject");
  await button(page, "Sign and get the key").click();
  await expect(page.getByText("You declined the request in your wallet")).toBeVisible();
  expect(await api("GET", "/agent-keys")).toMatchObject({ keys: [] });
  const secret = await signForKey(page);
  await checkPage(page, "an agent's secret");

  const registry = await registryAs(api, wallet.account);
  expect(await (await fetch(await registry.uriOf(secret.agentId))).json()).toMatchObject({ name: NAME });
  const curl = await codeLine(page, "A paid call with it");
  await promisify(execFile)("sh", ["-c", `${curl} --fail --noproxy '*'`]);

  await page.getByRole("link", { name: "Open the agent" }).click();
  await expect(page.getByRole("heading", { name: NAME })).toBeVisible();
  await expect(page.getByRole("group", { name: "Daily limit" })).toContainText("$0.01 spent");
  await expect(page.getByRole("table", { name: "Calls" })).toContainText("Spent");
  await expect(page.getByText("From 1 entry by this instance")).toBeVisible();
  await expect(page.getByText("100%")).toBeVisible();
  await expect(page.getByText(secret.key)).toHaveCount(0);
  await checkPage(page, "an agent");
  await page.getByRole("switch", { name: "Write feedback on chain" }).click();
  await expect.poll(() => api("GET", "/agent-keys")).toMatchObject({ keys: [{ feedback: false }] });

  await page.getByRole("main").getByRole("link", { name: "Agents" }).click();
  const row = page.getByRole("list", { name: "Agents" }).getByRole("listitem");
  await expect(row).toContainText(/Active.*Spends from Crawler · Last used.*\$0\.04 left/);
  await expect(page.getByText("has no key yet")).toHaveCount(0);
  await checkPage(page, "the list of agents");

  await registry.giveAway(secret.agentId);
  await expect(row).toContainText("Suspended");
  await row.getByRole("link", { name: NAME }).click();
  await expect(page.getByText(`The agent’s token left ${short(wallet.account.address)}`)).toBeVisible();
  expect(await payAsAgent(request, secret)).toBe("401 invalid_key");
});

test("a token is linked through its owner's node, and limits, a pause and revoking apply at once", async ({
  page,
  request,
  api,
  wallet,
  chain,
}) => {
  test.slow();
  await fundedKey(api);
  const owner = wallet.account;
  const registry = await registryAs(api, owner);
  const agentId = await registry.mint();
  await page.goto("/dashboard/agents");
  await button(page, "Link a token").click();
  await page.getByLabel("Token id").fill("999999");
  await button(page, "Continue").click();
  await expect(page.getByText("has no ERC-721 token 999999")).toBeVisible();

  const node = await startOrigin(async (response, { body }) => {
    const answer = await request.post(chain.rpcUrl, { data: JSON.parse(body.toString()) });
    response.end(await answer.text());
  });
  await page.getByLabel("Network").selectOption("Another, through your own RPC URL");
  await page.getByLabel("RPC URL").fill(node.url);
  await page.getByLabel("Chain id").fill("1");
  await page.getByLabel("Contract").fill(registry.token.contractAddress);
  await page.getByLabel("Token id").fill(agentId);
  await button(page, "Continue").click();
  await expect(page.getByLabel("RPC URL")).toHaveAccessibleDescription(/serves chain 84532/);
  await checkPage(page, "linking a token");
  await page.getByLabel("Chain id").fill(String(chain.chainId));
  await button(page, "Continue").click();

  wallet.answers.set("personal_sign", "ignore");
  await button(page, "Sign and get the key").click();
  await expect.poll(() => wallet.answers.size).toBe(0);
  await wallet.switchAccount();
  await expect(page.getByText(`does not own this token. Switch it to ${short(owner.address)}`)).toBeVisible();
  await expect(button(page, "Sign and get the key")).toBeDisabled();
  await checkPage(page, "the wrong account");
  await wallet.switchAccount(owner);
  const secret = await signForKey(page);

  await page.getByRole("link", { name: "Open the agent" }).click();
  await expect(page.getByText(`rests on the word of ${new URL(node.url).host}`)).toBeVisible();
  await button(page, `Edit limits of Agent ${agentId}`).click();
  await page.getByLabel("Limit per period").fill("0.01");
  await button(page, "Save limits").click();
  await expect(page.getByText("Daily limit of $0.01")).toBeVisible();

  await button(page, "Pause").click();
  await expect(page.getByText("You paused this key")).toBeVisible();
  expect(await payAsAgent(request, secret)).toBe("403 key_paused");
  await button(page, "Resume").click();
  await expect(button(page, "Pause")).toBeVisible();
  expect(await payAsAgent(request, secret)).toBe("paid");

  await button(page, "Revoke key").click();
  const question = page.getByRole("dialog", { name: `Revoke the key of “Agent ${agentId}”?` });
  await expect(question).toContainText(secret.key.slice(-4));
  expect(await payAsAgent(request, secret)).toBe("402 spending_limit_exceeded");
  await button(question, "Revoke key").click();
  await expect(page.getByText("This key is revoked")).toBeVisible();
  expect(await payAsAgent(request, secret)).toBe("401 invalid_key");
});

test("creating an agent survives an account switch and reloads, and mints one token", async ({
  page,
  api,
  wallet,
}) => {
  const owner = wallet.account;
  const registry = await registryAs(api, owner);

  async function leavePromptOpen(): Promise<void> {
    wallet.answers.set("eth_sendTransaction", "ignore");
    await button(page, "Create agent").click();
    await expect.poll(() => wallet.answers.size).toBe(0);
  }

  await page.setViewportSize({ width: 375, height: 800 });
  await beginCreating(page, "Scout");
  await expect(page.locator("nav [aria-current]")).toBeInViewport({ ratio: 1 });
  await leavePromptOpen();
  await wallet.switchAccount();
  await expect(
    page.getByText(`switched to ${short(wallet.account.address)} before you signed`),
  ).toBeVisible();
  await wallet.switchAccount(owner);

  await leavePromptOpen();
  await page.reload();
  await expect(page.getByText("lost touch with your wallet’s prompt")).toBeVisible();
  await checkPage(page, "an interrupted registration");
  await registry.mint(registrationUri("Scout"));
  await expect(page.getByRole("dialog", { name: "Give “Scout” a key" })).toBeVisible();

  wallet.disconnect();
  await page.goto("/dashboard/agents");
  await expect(page.getByText(/“Scout” is registered as agent \d+, and has no key yet/)).toBeVisible();
  await button(page, "Continue").click();
  await button(page.getByRole("dialog"), "New key").click();
  await expect(page.getByText("It is empty.")).toBeVisible();
  await button(page, "Continue").click();
  await chooseWallet(page);
  expect((await signForKey(page)).key).toMatch(/^sk-agent-/);
  expect(await registry.owned()).toBe(1n);
});
