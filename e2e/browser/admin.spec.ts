import { join } from "node:path";
import { expect, type Browser, type Page } from "@playwright/test";
import { meterlock } from "../harness/command";
import { changeRows } from "./change-rows";
import { checkPage } from "./check-page";
import { button, codeLine, test } from "./fixtures";
import { fundedKey } from "./seed";
import { approvedAgent, payAsAgent } from "./seed-agents";
import { watchPolicy } from "./watch-policy";

const NAME = `<script>${"Averylongnamewithnowheretobreak".repeat(2)}`;

let admin: Page;

/** The demo wallet, in a browser of its own beside the ordinary account's `page`. */
async function signInAsAdmin(browser: Browser, violations: string[], baseURL?: string): Promise<Page> {
  const context = await browser.newContext({ baseURL });
  await watchPolicy(context, violations);
  const page = await context.newPage();
  await page.goto("/dashboard/limits");
  await page.getByRole("button", { name: "Demo wallet" }).click();
  await page.getByRole("navigation").getByRole("link", { name: "Admin" }).click();
  await expect(page.getByRole("heading", { name: "Admin" })).toBeVisible();
  return page;
}

function openTab(name: string): Promise<void> {
  return admin.getByRole("tab", { name }).click();
}

test.beforeEach(async ({ browser, violations, baseURL }) => {
  admin = await signInAsAdmin(browser, violations, baseURL);
});

// The instance is shared, so a failed test must not leave it stopped.
test.afterEach(async ({ request }) => {
  const token = await admin.evaluate(() => JSON.parse(localStorage.getItem("meterlock.session")!).token);
  const data = { spendingStopped: false, feedbackStopped: false };
  await expect(
    await request.patch("/v1/admin/switches", { data, headers: { authorization: `Bearer ${token}` } }),
  ).toBeOK();
  await admin.context().close();
});

test("an admin pauses and revokes another account's agent, and the audit log shows it", async ({
  page,
  request,
  api,
  wallet,
}) => {
  const agent = await approvedAgent(api, request, { label: NAME, meteredKeyId: (await fundedKey(api)).id });
  await page.goto("/dashboard/admin");
  await expect(page.getByText("is not listed in METERLOCK_ADMINS")).toBeVisible();
  await expect(page.getByRole("link", { name: "Admin" })).toHaveCount(0);

  await admin.getByLabel("Filter by account").fill(wallet.account.address);
  await expect(button(admin, "Open details")).toHaveCount(1);
  await expect(admin.getByRole("table")).toContainText(NAME);
  await checkPage(admin, "agent keys");
  await button(admin, "Open details").click();
  await button(admin, "Pause").click();
  await expect(admin.getByRole("dialog")).toContainText("Paused by admin");
  await checkPage(admin, "an agent key");
  expect(await payAsAgent(request, agent)).toBe("403 key_paused");
  await page.goto(`/dashboard/agents/${agent.id}`);
  await expect(page.getByText("Only an admin can lift that pause")).toBeVisible();

  await button(admin, "Resume").click();
  await expect(button(admin, "Pause")).toBeVisible();
  expect(await payAsAgent(request, agent)).toBe("paid");
  await button(admin, "Revoke").click();
  await button(admin, "Revoke key").click();
  await expect(admin.getByRole("dialog", { name: NAME, exact: true })).toContainText("Revoked");
  expect(await payAsAgent(request, agent)).toBe("401 invalid_key");

  await admin.goto(`/dashboard/admin?tab=audit&account=${wallet.account.address}`);
  await expect(admin.getByRole("table")).toContainText("agent.approve");
  await expect(admin.getByRole("table")).not.toContainText("admin.");
  await checkPage(admin, "the audit log");
  await admin.getByLabel("Filter by account").clear();
  await admin.getByLabel("Filter by action").selectOption("admin.revoke_agent");
  await expect(admin.getByRole("table")).not.toContainText("session.start");
  await expect(admin).toHaveURL(/\?tab=audit&action=admin\.revoke_agent$/);
  await admin.reload();
  await button(admin, "Open details").first().click();
  await expect(admin.getByRole("dialog", { name: "admin.revoke_agent" })).toContainText(agent.id);
});

test("stopping all spending asks first, refuses payments and shows a banner to everyone", async ({
  page,
  request,
  api,
}) => {
  const agent = await approvedAgent(api, request, { meteredKeyId: (await fundedKey(api)).id });
  const banner = "An admin has stopped all spending";
  await openTab("Switches");
  await admin.getByRole("switch", { name: "Stop all spending" }).click();
  await expect(admin.getByRole("dialog", { name: "Stop all spending?" })).toBeVisible();
  expect(await payAsAgent(request, agent)).toBe("paid");
  await button(admin, "Stop spending").click();
  await expect(admin.getByText(banner)).toBeVisible();
  await expect(page.getByText(banner)).toBeVisible();
  expect(await payAsAgent(request, agent)).toBe("403 spending_stopped");
  await checkPage(admin, "the switches");

  await admin.getByRole("switch", { name: "Stop all spending" }).click();
  await expect(page.getByText(banner)).toHaveCount(0);
  expect(await payAsAgent(request, agent)).toBe("paid");

  await admin.getByRole("switch", { name: "Stop all feedback" }).click();
  await expect(admin.getByRole("switch", { name: "Stop all feedback" })).toBeChecked();
});

test("an admin sees the relayers' gas, and retries a job that failed", async ({ request, api }) => {
  const { signers } = await (await request.get("/facilitator/supported")).json();
  await openTab("Relayers");
  await expect(admin.getByTitle(signers["eip155:*"][0])).toHaveCount(3);
  await expect(admin.getByText("Has gas")).toHaveCount(3);
  for (const coin of ["SOL", "XLM"]) await expect(admin.getByText(`Has ${coin}`)).toBeVisible();
  await checkPage(admin, "the relayers");

  // The demo API has no such route, so every delivery fails.
  const { originUrl } = await api<{ originUrl: string }>("GET", "/v1/demo");
  const webhook = await api<{ id: string }>("POST", "/v1/webhooks", { url: `${originUrl}/nowhere` });
  const delivery = await api<{ id: string }>("POST", `/v1/webhooks/${webhook.id}/test`);
  const attempts = async () =>
    (await api<{ deliveries: { attempts: number }[] }>("GET", `/v1/webhooks/${webhook.id}/deliveries`))
      .deliveries[0]!.attempts;
  await expect.poll(attempts).toBeGreaterThan(0);
  // As if its attempts had run out, so that nothing but a retry runs it again.
  await expect
    .poll(() =>
      changeRows(
        "update graphile_worker._private_jobs set attempts = max_attempts where locked_at is null and last_error like $1",
        `${delivery.id}%`,
      ),
    )
    .toBe(1);
  const before = await attempts();

  await openTab("Jobs");
  const failed = admin.getByRole("row").filter({ hasText: "Failed" }).first();
  await expect(failed).toBeVisible();
  await checkPage(admin, "the job queue");
  await button(failed, "Open details").click();
  await expect(admin.getByRole("group", { name: "Last error" })).toContainText("The receiver answered 404");
  await checkPage(admin, "a job");
  await button(admin, "Retry now").click();
  await expect.poll(attempts).toBeGreaterThan(before);
  await api("DELETE", `/v1/webhooks/${webhook.id}`);
});

test("a proposal shows its command and its approvals, until it is withdrawn", async () => {
  await openTab("Governance");
  await expect(admin.getByRole("heading", { name: /^Router on/ })).toHaveCount(2);
  await button(admin, "Propose a change").click();
  await admin.getByLabel("Change", { exact: true }).selectOption("Change the wait before a refund");
  await admin.getByLabel("Seconds").fill("3600");
  await button(admin, "Propose").click();
  const pending = admin.getByRole("list", { name: "Pending proposals" });
  await expect(pending).toContainText(/wait before a refund to 3600 seconds.*0 of 3 approvals/);

  const [message] = /0x\w+/.exec(await codeLine(pending, "What each member’s operator runs"))!;
  const folder = join(process.env.BROWSER_TEST_DATA!, "committee/member-1");
  const approval = meterlock(["committee", "approve", folder, message, "--yes"], {});
  expect(await approval.exited, approval.output()).toBe(0);
  await expect(pending).toContainText("1 of 3 approvals");
  await checkPage(admin, "governance");

  await button(pending, "Withdraw").click();
  await button(admin, "Withdraw proposal").click();
  await expect(admin.getByRole("list", { name: "Earlier proposals" })).toContainText("Withdrawn");
  await expect(admin.getByText("Nothing is pending")).toBeVisible();
});
