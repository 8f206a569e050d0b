import { expect, type Locator, type Page } from "@playwright/test";
import { numberToHex } from "viem";
import { checkPage } from "./check-page";
import { button, test } from "./fixtures";

const MESSAGE = "<b>Später</b> ✓";

function review(page: Page): Locator {
  return page.getByRole("dialog").filter({ hasText: "You send" });
}

async function confirm(page: Page, label: string, done: string): Promise<void> {
  await button(review(page), label).click();
  await expect(review(page)).toContainText(done);
  await button(review(page), "Done").click();
}

test("a subscription pays for a message that opens, and is then cancelled", async ({
  page,
  wallet,
  api: _signedIn,
}) => {
  await page.goto("/dashboard/timelock/subscriptions");
  await button(page, "New subscription").click();
  await expect(button(review(page), "Create subscription")).toBeDisabled();
  await button(page, "Get test gas").click();
  wallet.answers.set("eth_sendTransaction", "reject");
  await button(review(page), "Create subscription").click();
  await expect(review(page)).toContainText("You declined the request");
  await confirm(page, "Create subscription", "The subscription exists");
  await button(page, "Add consumer").click();
  await button(page, "Review").click();
  await confirm(page, "Add consumer", "The consumer is added");
  await button(page, "Fund").click();
  await page.getByLabel("Amount in ETH").fill("0,02");
  await button(page, "Review").click();
  await expect(review(page)).toContainText("0.02 ETH, plus gas");
  await confirm(page, "Fund subscription", "is funded");
  await button(page, "Withdraw").click();
  await page.getByLabel("Amount in ETH").fill("0.005");
  await button(page, "Review").click();
  await confirm(page, "Withdraw", "in your wallet.");
  await expect(page.getByText("0.015 ETH")).toBeVisible();
  await checkPage(page);

  await page.goto("/dashboard/timelock/requests");
  await page.getByLabel("Message").fill(MESSAGE);
  await page.getByLabel("Time", { exact: true }).fill("2020-01-01 00:00 UTC");
  await button(page, "Review request").click();
  await expect(page.getByText("is not in the future")).toBeVisible();
  await page.getByLabel("Time", { exact: true }).fill("15s");
  await expect(page.getByLabel("Pay from")).toContainText("0.015 ETH");
  await page.getByLabel("Pay from").selectOption({ index: 1 });
  await button(page, "Review request").click();
  await confirm(page, "Send request", "opens by itself");
  await page.reload();
  await expect(page.getByRole("table", { name: "Requests" })).toContainText(MESSAGE, { timeout: 60_000 });
  await checkPage(page);

  await page.goto("/dashboard/timelock/subscriptions");
  await button(page, "Cancel subscription").click();
  await expect(review(page)).toContainText("This cannot be undone");
  await confirm(page, "Cancel subscription", "is cancelled");
  await expect(page.getByText("No subscriptions yet")).toBeVisible();
});

test("an auction runs from a sealed bid to its payouts", async ({ page, wallet, chain, api }) => {
  const { address } = wallet.account;
  await api("POST", "/v1/faucet", { network: `eip155:${chain.chainId}`, address });
  await page.goto("/dashboard/timelock/auction");
  await button(page, "New auction").click();
  const endBlock = (await chain.client.getBlockNumber()) + 400n;
  await page.getByLabel("Item").fill("A brass lamp");
  await page.getByLabel("End block").fill(String(endBlock));
  await button(page, "Review").click();
  await confirm(page, "Create auction", "is taking bids");
  await page.getByRole("cell", { name: "A brass lamp" }).first().click();
  await page.getByLabel("Bid in ETH").fill("0.012");
  await page.getByLabel("Deposit in ETH").fill("0.012");
  await button(page, "Review bid").click();
  await expect(page.getByText("gives the bid away")).toBeVisible();
  await page.getByLabel("Deposit in ETH").fill("0.05");
  await button(page, "Review bid").click();
  await confirm(page, "Place bid", "is sealed until");
  await page.reload();
  const bids = page.getByRole("list", { name: "Bids" });
  await expect(bids).toContainText("Sealed");
  await expect(bids).not.toContainText("0.012");

  // No time passes between these blocks, as other tests share the chain's clock.
  const left = endBlock - (await chain.client.getBlockNumber());
  if (left > 0n)
    await chain.client.request({ method: "anvil_mine", params: [numberToHex(left), "0x0"] } as never);
  await expect(bids).toContainText("0.012 ETH", { timeout: 60_000 });
  await button(page, "Settle").click();
  await confirm(page, "Settle auction", "is settled");
  await expect(page.getByText("Sold to you for 0.012 ETH")).toBeVisible();
  await checkPage(page);
  await button(page, "Withdraw deposit").click();
  await confirm(page, "Withdraw deposit", "in your wallet.");
  await button(page, "Withdraw proceeds").click();
  await confirm(page, "Withdraw proceeds", "in your wallet.");
  // The bidder was the seller too, so only gas and the fee are gone from the faucet's 0.1.
  expect(await chain.client.getBalance({ address })).toBeGreaterThan(95n * 10n ** 15n);
});

test("a dice roll verifies, and a changed value does not", async ({ page, wallet, chain, api }) => {
  await api("POST", "/v1/faucet", { network: `eip155:${chain.chainId}`, address: wallet.account.address });
  await page.goto("/dashboard/randomness");
  await button(page, "Roll the dice").click();
  wallet.answers.set("eth_sendTransaction", "ignore");
  await button(review(page), "Roll").click();
  await expect.poll(() => wallet.prompts).toContain("eth_sendTransaction");
  await page.reload();
  await expect(review(page)).toContainText("still asking when you left");
  await confirm(page, "Roll", "in the air");
  await page.getByText(/You rolled [1-6]/).click();

  const dialog = page.getByRole("dialog", { name: /^Request/ });
  const value = await dialog.getByLabel("Value").inputValue();
  await expect(dialog).toContainText(`You rolled ${(BigInt(value) % 6n) + 1n}`);
  await button(dialog, "Verify").click();
  await expect(dialog).toContainText("Done: Valid in this browser");
  await expect(dialog).toContainText("Done: Valid on chain");
  await dialog.getByLabel("Value").fill(numberToHex(BigInt(value) ^ 1n, { size: 32 }));
  await button(dialog, "Verify").click();
  await expect(dialog).toContainText("Not valid in this browser");
  await expect(dialog).toContainText("Not valid on chain");
  await button(dialog, "Claim change").click();
  await confirm(page, "Claim change", "The change is in your wallet");
  await expect(dialog).not.toContainText("was not used");
  await button(dialog, "Close").click();
  await checkPage(page);

  await page.getByLabel("Request number").fill("999999");
  await button(page, "Look up").click();
  await expect(page.getByRole("dialog")).toContainText("There is no such request");
});

test("an admin sees who can sign", async ({ page }) => {
  await page.goto("/dashboard/admin?tab=committee");
  await page.getByRole("button", { name: "Demo wallet" }).click();
  await expect(page.getByText("3 of 5")).toBeVisible();
  await expect(page.getByRole("heading", { name: /^Member \d Ready$/ })).toHaveCount(5);
  await expect(page.getByText("one operator runs all 5 members")).toBeVisible();
  await expect(page.getByRole("group", { name: "The randomness key" })).toContainText(/0x[0-9a-f]{256}/);
  await checkPage(page);
});
