import { expect } from "@playwright/test";
import { accountButton, button, chooseWallet, short, test } from "./fixtures";
import { listApi } from "./seed";

test("with no wallet the page says so, and the demo wallet lands on the page asked for", async ({
  page,
  request,
}) => {
  const { wallet } = await (await request.get("/v1/demo")).json();
  await page.goto("/dashboard/limits");
  await expect(page.getByText("No wallet was found")).toBeVisible();
  await page.getByRole("button", { name: "Demo wallet" }).click();
  await expect(page.getByRole("heading", { name: "Spending limits" })).toBeVisible();
  await page.reload();
  await expect(accountButton(page, wallet.address)).toBeVisible();
});

for (const method of ["eth_requestAccounts", "personal_sign"]) {
  test(`rejecting ${method} is explained, and the next try works`, async ({ page, wallet }) => {
    wallet.answers.set(method, "reject");
    await page.goto("/dashboard");
    await chooseWallet(page);
    await expect(page.getByText("You declined the request in your wallet")).toBeVisible();
    await chooseWallet(page);
    await expect(accountButton(page, wallet.account.address)).toBeVisible();
  });
}

test.describe("while the wallet's prompt is open", () => {
  test.beforeEach(async ({ page, wallet }) => {
    wallet.answers.set("personal_sign", "ignore");
    await page.goto("/dashboard");
    await chooseWallet(page);
    await expect.poll(() => wallet.prompts).toContain("personal_sign");
  });

  test.afterEach(async ({ page, wallet }) => {
    await chooseWallet(page);
    await expect(accountButton(page, wallet.account.address)).toBeVisible();
  });

  test("an account switch is explained, and the new account signs in", async ({ page, wallet }) => {
    await wallet.switchAccount();
    await expect(
      page.getByText(`Your wallet switched to ${short(wallet.account.address)} before you signed`),
    ).toBeVisible();
  });

  test("a reload is explained, and signing in resumes", async ({ page }) => {
    await page.reload();
    await expect(page.getByText("The page reloaded before you signed")).toBeVisible();
  });

  test("a wallet that never answers can be cancelled", async ({ page }) => {
    await button(page, "Cancel").click();
    await expect(page.getByRole("list", { name: "Signing in" })).toHaveCount(0);
  });
});

test("a wallet on an unknown chain signs in, and is offered a known one", async ({ page, wallet, chain }) => {
  wallet.chainId = 999_999;
  wallet.chains.clear();
  await page.goto("/dashboard");
  await chooseWallet(page);
  const notice = page.getByText("Your wallet is on chain 999999");
  await expect(notice).toBeVisible();

  await page.getByRole("button", { name: "Switch to Base Sepolia" }).click();
  await expect(notice).toBeHidden();
  expect(wallet.chains.get(chain.chainId)).toBe(chain.rpcUrl);

  await wallet.switchChain(999_999);
  await expect(notice).toBeVisible();
});

test("an account switch is announced, and the two accounts' data stay apart", async ({
  page,
  wallet,
  api,
}) => {
  const first = wallet.account.address;
  await listApi(api);
  await page.goto("/dashboard/apis");
  await expect(page.getByRole("link", { name: "Weather" })).toBeVisible();

  await wallet.switchAccount();
  // The list can show before the page has reconnected to the wallet, and until then it hears nothing.
  await expect(async () => {
    await wallet.switchAccount(wallet.account);
    await expect(page.getByText(`You are still signed in as ${short(first)}`)).toBeVisible({ timeout: 2000 });
  }).toPass({ timeout: 30_000 });
  await button(page, `Sign in as ${short(wallet.account.address)}`).click();
  await expect(accountButton(page, wallet.account.address)).toBeVisible();
  await expect(page.getByText("No APIs yet")).toBeVisible();
});

test("an ended session is explained, and signing in returns to the same page", async ({ page, api }) => {
  // A request of the open page could meet the ended session first, and that page would then be the one to say so.
  await page.goto("/health");
  await api("POST", "/v1/auth/logout");
  await page.goto("/dashboard/keys");
  await expect(page.getByText("Your session expired")).toBeVisible();
  await chooseWallet(page);
  await expect(page.getByText("No keys yet")).toBeVisible();
});

test("signing out ends the session on the server too", async ({ page, wallet, api }) => {
  await accountButton(page, wallet.account.address).click();
  const loggedOut = page.waitForResponse("**/v1/auth/logout");
  await page.getByRole("menuitem", { name: "Sign out" }).click();
  await loggedOut;
  await expect(page.getByRole("heading", { name: "Sign in to Meterlock" })).toBeVisible();
  await expect(api("GET", "/v1/auth/session")).rejects.toThrow("401");
});
