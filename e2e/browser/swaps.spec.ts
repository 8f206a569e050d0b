import { expect, type Page } from "@playwright/test";
import { erc20Abi, parseEther, parseEventLogs, type Hex } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import type { SwapQuoteView, SwapView } from "@/lib/features/swaps/views";
import { routerAbi } from "@/lib/protocol/swaps/abi";
import { checkPage } from "./check-page";
import { downloadText } from "./download";
import { button, short, test } from "./fixtures";
import { localToken } from "./tokens";

const SEND = "eth_sendTransaction";
const SIGN = "eth_signTypedData_v4";

const dialog = (page: Page) => page.getByRole("dialog").last();
const steps = (page: Page) => page.getByRole("list", { name: "Steps of the swap" });
const openSwap = (page: Page) => new URL(page.url()).searchParams.get("swap");

async function draft(page: Page, solverFee = ""): Promise<void> {
  await page.getByLabel("From", { exact: true }).selectOption("RUSD on Base Sepolia");
  await page.getByLabel("To", { exact: true }).selectOption("RUSD on Avalanche Fuji");
  await page.getByLabel("Amount in RUSD").fill("10");
  await page.getByLabel("Solver fee in RUSD").fill(solverFee);
  await expect(page.getByRole("group", { name: "Quote" })).toContainText("9.5 RUSD on Avalanche Fuji");
}

async function requestWithLowFee(page: Page): Promise<void> {
  await draft(page, "0.0001");
  await expect(page.getByText("the swap may wait")).toBeVisible();
  await button(page, "Review swap").click();
  await button(page, "Approve 10.0001 RUSD").click();
  await button(page, "Request swap").click();
  await expect(steps(page)).toContainText("Under way: A solver delivers");
}

test("10 RUSD with a solver fee of 1 delivers 9.5, keeps 0.5 and repays 10.5", async ({
  page,
  api,
  wallet,
  chain,
}) => {
  const { account } = wallet;
  const source = await localToken(api, "RUSD", "base-sepolia");
  const router = source.network.contracts.router!;
  const kept = () =>
    source.client.readContract({
      address: router,
      abi: routerAbi,
      functionName: "getTotalVerificationFeeBalance",
      args: [source.address],
    });
  const keptBefore = await kept();
  await page.getByRole("link", { name: "Swaps" }).click();
  await expect(page.getByText("fixed test rates")).toBeVisible();
  await draft(page, "1");
  await button(page, "Review swap").click();
  await expect(page.getByText("this takes 11 RUSD. You have 0 RUSD")).toBeVisible();
  await button(page, "Add $100 of test RUSD on Base Sepolia").click();
  await expect(page.getByText("You have 100 RUSD")).toBeVisible();
  await button(page, "Review swap").click();
  await expect(dialog(page)).toContainText(
    new RegExp(
      `0.5 RUSD \\(5%\\).*fee1 RUSD.*11 RUSD on Base Sepolia.*9.5 RUSD on Avalanche Fuji.*${short(account.address)}`,
    ),
  );

  await test.step("a wallet that rejects, then switches account", async () => {
    wallet.answers.set(SEND, "reject");
    await button(page, "Approve 11 RUSD").click();
    await expect(dialog(page)).toContainText("You declined");
    await checkPage(page, "the review of a swap");
    await wallet.switchAccount();
    await expect(dialog(page)).toContainText(`Switch it to ${short(account.address)}`);
    await wallet.switchAccount(account);
  });

  await test.step("a reload after the approval, and another before the request's block", async () => {
    await button(page, "Approve 11 RUSD").click();
    await expect(button(page, "Request swap")).toBeVisible();
    await page.reload();
    const mineEvery = (seconds: number) =>
      chain.client.request({ method: "evm_setIntervalMining", params: [seconds] } as never);
    await mineEvery(0);
    try {
      await button(page, "Request swap").click();
      await expect(button(page, "Copy transaction")).toBeVisible();
      await page.reload();
      await expect(dialog(page)).toContainText("Under way: Wait for a block");
    } finally {
      await mineEvery(1);
    }
  });

  await expect(steps(page)).toContainText(/Done: Requested.*Done: Delivered.*Done: Solver repaid/);
  const swap = await api<SwapView>("GET", `/v1/swaps/${openSwap(page)}`);
  const hash = swap.steps.find(({ kind }) => kind === "repaid")!.transaction as Hex;
  const { logs } = await source.client.getTransactionReceipt({ hash });
  expect(parseEventLogs({ abi: erc20Abi, eventName: "Transfer", logs }).map(({ args }) => args)).toEqual([
    { from: router, to: swap.solver, value: parseEther("10.5") },
  ]);
  expect((await kept()) - keptBefore).toBe(parseEther("0.5"));
  expect(await source.balanceOf(account.address)).toBe(parseEther("89"));
  expect(await (await localToken(api, "RUSD", "avalanche-fuji")).balanceOf(account.address)).toBe(
    parseEther("9.5"),
  );

  await button(page, "Close").click();
  await expect(page.getByRole("table", { name: "Swaps" })).toContainText("Complete");
  await checkPage(page, "the swaps page");
  expect(await downloadText(page, "Export CSV")).toContain(swap.requestId);
  await page.getByLabel("Status").selectOption("Refunded");
  await expect(page).toHaveURL(/\?status=refunded$/);
  await expect(page.getByText("No swap has this status")).toBeVisible();
});

test("Permit2 swaps to another recipient, and a stale quote cannot be signed", async ({
  page,
  api,
  wallet,
}) => {
  const recipient = privateKeyToAddress(generatePrivateKey());
  await (await localToken(api, "RUSD", "base-sepolia")).mint(wallet.account.address, "100");
  await page.goto("/dashboard/swaps");
  await draft(page);
  await page.getByLabel("Recipient").fill(recipient);
  await page.getByLabel("Allow it by").selectOption("permit2");
  await button(page, "Review swap").click();
  await button(page, "Approve Permit2").click();
  await expect(button(page, "Sign the permit")).toBeVisible();

  async function reloadWithQuote(change: Partial<SwapQuoteView>): Promise<void> {
    await page.route("**/v1/swaps/quote", async (route) =>
      route.fulfill({ json: { ...(await (await route.fetch()).json()), ...change } }),
    );
    await page.reload();
  }
  await reloadWithQuote({ expiresAt: "2020-01-01T00:00:00Z" });
  await expect(dialog(page)).toContainText("The quote no longer holds");
  await expect(button(page, "Sign the permit")).toBeHidden();
  await reloadWithQuote({ amountOut: String(parseEther("9")) });
  await expect(dialog(page)).toContainText("now delivers 9 RUSD");
  await expect(button(page, "Sign the permit")).toBeHidden();
  await button(page, "Use the new quote").click();

  await button(page, "Sign the permit").click();
  await expect(button(page, "Request swap")).toBeVisible();
  await page.reload();
  await button(page, "Request swap").click();
  await expect(steps(page)).toContainText("Done: Delivered");
  await page.unrouteAll({ behavior: "ignoreErrors" });
  expect(await (await localToken(api, "RUSD", "avalanche-fuji")).balanceOf(recipient)).toBe(parseEther("9"));
  expect(wallet.prompts.filter((method) => method === SEND || method === SIGN)).toEqual([SEND, SIGN, SEND]);
});

test("a swap with too low a fee waits, and is sped up across reloads", async ({ page, api, wallet }) => {
  const source = await localToken(api, "RUSD", "base-sepolia");
  await source.mint(wallet.account.address, "100");
  await page.goto("/dashboard/swaps");
  await requestWithLowFee(page);
  await page.reload();
  await expect(button(page, "Speed up")).toBeVisible();
  await checkPage(page, "a waiting swap");
  await button(page, "Speed up").click();
  await expect(page.getByLabel("New solver fee")).toHaveValue("0.0095");
  await button(page, "Review").click();
  await button(page, "Approve 0.0094 RUSD").click();
  await expect(button(page, "Raise the fee")).toBeVisible();
  await page.reload();
  await button(page, "Raise the fee").click();
  await expect(steps(page)).toContainText(/Done: Solver fee raised.*Done: Delivered/);
  expect(await source.balanceOf(wallet.account.address)).toBe(parseEther("89.9905"));
});

test("a waiting swap is cancelled from the history, and refunded in full", async ({ page, api, wallet }) => {
  const source = await localToken(api, "RUSD", "base-sepolia");
  await source.mint(wallet.account.address, "100");
  await page.goto("/dashboard/swaps");
  await requestWithLowFee(page);
  await page.goto("/dashboard/swaps?status=requested");
  await button(page, "Open details").click();
  await button(page, "Cancel swap").click();
  await expect(dialog(page)).toContainText("To be refunded10.0001 RUSD");
  await button(dialog(page), "Cancel swap").click();
  await button(page, "Done").click();
  await button(page, "Claim refund").click({ timeout: 60_000 });
  await button(dialog(page), "Claim refund").click();
  await button(page, "Done").click();
  await expect(steps(page)).toContainText(/Done: Closed to solvers.*Done: Refunded/);
  expect(await source.balanceOf(wallet.account.address)).toBe(parseEther("100"));
});
