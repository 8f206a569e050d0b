import { expect, type Locator, type Page } from "@playwright/test";
import { createWalletClient, erc20Abi, http, numberToHex, parseEther, parseUnits } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { toChain } from "@/components/wallet/wagmi-config";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";
import { viewerKeyFromSignature, viewerKeyMessage } from "@/lib/protocol/confidential/viewer";
import { checkPage } from "./check-page";
import { accountButton, button, chooseWallet, codeLine, short, test } from "./fixtures";
import { localToken } from "./tokens";
import { watchPolicy } from "./watch-policy";

// Each waits for several callbacks or deliveries, and runs axe between them.
test.slow();

const COMMITTEE = { timeout: 90_000 };

const dialog = (page: Page, name: string | RegExp): Locator => page.getByRole("dialog", { name });
const review = (page: Page): Locator => page.getByRole("dialog").filter({ hasText: "You send" });
const balance = (page: Page): Locator => page.getByRole("status", { name: "Balance" });
const newAddress = () => privateKeyToAddress(generatePrivateKey());
const word = (amount: string) => numberToHex(parseUnits(amount, 6), { size: 32 }).slice(2);

async function confirm(page: Page, label: string, done: string): Promise<void> {
  await button(review(page), label).click();
  await expect(review(page)).toContainText(done);
  await button(review(page), "Done").click();
}

/** Waits for the request that the page is following to end so, and closes it. */
async function outcome(page: Page, words = "Done: Carried out"): Promise<void> {
  await expect(dialog(page, /^Request/)).toContainText(words, COMMITTEE);
  await button(dialog(page, /^Request/), "Close").click();
}

async function ask(page: Page, action: string, amount: string, to?: string): Promise<void> {
  await button(page, action).click();
  if (to) await page.getByLabel("Recipient").fill(to);
  await page.getByLabel("Amount in").fill(amount);
  await button(page, "Review").click();
}

/** All that the page sends to any server. */
function recordRequests(page: Page): () => string {
  const sent: string[] = [];
  page.on("request", (request) =>
    sent.push(request.url().split("#")[0]!, request.postData() ?? "", JSON.stringify(request.headers())),
  );
  return () => sent.join("\n").toLowerCase();
}

test("a holder wraps, sends in secret, lets an auditor in and cuts them off", async ({
  page,
  wallet,
  api,
  browser,
  violations,
}) => {
  const usdc = await localToken(api, "USDC", "base-sepolia");
  const holder = wallet.account;
  const sent = recordRequests(page);
  await page.getByRole("link", { name: "Private" }).click();
  await expect(balance(page)).toContainText("Encrypted");
  await expect(page.getByText("No requests yet")).toBeVisible();

  await test.step("a view key, after a refusal and a switch of account", async () => {
    wallet.answers.set("personal_sign", "reject");
    await button(page, "Make a view key").click();
    await expect(page.getByText("You declined the request")).toBeVisible();
    wallet.answers.set("personal_sign", "ignore");
    await button(page, "Make a view key").click();
    await expect.poll(() => wallet.answers.size).toBe(0);
    await wallet.switchAccount();
    await expect(page.getByText(`Only ${short(holder.address)} can sign`)).toBeVisible();
    await wallet.switchAccount(holder);
    await button(page, "Make a view key").click();
    await button(page, "Get test gas").click();
    await expect(review(page)).toContainText("sent with this");
    await button(review(page), "Set key").click();
    await outcome(page);
    await expect(balance(page)).toHaveText(/^0 /);
  });

  await test.step("wrap, with a reload between the approval and the deposit", async () => {
    await button(page, "Wrap").click();
    await expect(page.getByText("USDC in your wallet")).toBeVisible();
    await page.getByLabel("Amount in").fill("5000");
    await button(page, "Review").click();
    await expect(page.getByLabel("Amount in")).toHaveAccessibleDescription(/^You have/);
    await button(page, "Add $100 of test USDC on Base Sepolia").click();
    await expect(page.getByText(/1\d\d USDC in your wallet/)).toBeVisible();
    await page.getByLabel("Amount in").fill("25");
    await button(page, "Review").click();
    await button(review(page), "Approve 25 USDC").click();
    await expect(button(review(page), "Wrap")).toBeVisible();
    await page.reload();
    await button(review(page), "Wrap").click();
    await outcome(page);
    await expect(balance(page)).toContainText("Encrypted");
    await button(page, "Show balance").click();
    await expect(balance(page)).toHaveText(/^25 /);
  });

  await button(page, "Share with an auditor").click();
  const link = await codeLine(page, "Auditor’s link");
  await checkPage(page, "sharing a view key");
  await page.keyboard.press("Escape");
  const elsewhere = await browser.newContext();
  await watchPolicy(elsewhere, violations);
  const auditor = await elsewhere.newPage();
  const auditorSent = recordRequests(auditor);
  await auditor.goto(link);
  await expect(balance(auditor)).toHaveText(/^25 /);

  await test.step("send an encrypted amount from the wrong network", async () => {
    await wallet.switchChain(1);
    await ask(page, "Send", "26", "0x1234");
    await expect(page.getByLabel("Amount in")).toHaveAccessibleDescription(/^You have 25 /);
    await expect(page.getByLabel("Recipient")).toHaveAttribute("aria-invalid", "true");
    await page.getByLabel("Recipient").fill(newAddress());
    await page.getByLabel("Amount in").fill("3.141592");
    await button(page, "Review").click();
    await expect(review(page)).toContainText("Your wallet is on another network");
    await checkPage(page, "the review of a transfer");
    await button(review(page), "Send").click();
    await expect(dialog(page, /^Request/)).toContainText("AmountEncrypted");
    await outcome(page);
    for (const reader of [page, auditor]) await expect(balance(reader)).toHaveText(/^21\.858408 /);
    await checkPage(page, "the token");
    await checkPage(auditor, "the auditor");
  });

  await test.step("a new key cuts the auditor off, and is found again on another device", async () => {
    await button(page, "Change").click();
    await button(page, "Sign for a new key").click();
    await button(review(page), "Change key").click();
    await outcome(page);
    await expect(balance(page)).toHaveText(/^21\.858408 /);
    await expect(auditor.getByText("does not open the balance")).toBeVisible();
    await expect(balance(auditor)).toContainText("Encrypted");
    await checkPage(auditor, "an auditor who was cut off");

    await page.evaluate(() => {
      for (const name of Object.keys(localStorage))
        if (name.includes("view-key")) localStorage.removeItem(name);
    });
    await page.reload();
    await button(page, "Show balance").click();
    await expect(balance(page)).toHaveText(/^21\.858408 /);
  });

  await test.step("unwrap", async () => {
    const recipient = newAddress();
    await ask(page, "Unwrap", "20", recipient);
    await button(review(page), "Unwrap").click();
    await outcome(page);
    await expect(balance(page)).toHaveText(/^1\.858408 /);
    expect(await usdc.balanceOf(recipient)).toBe(20_000_000n);
  });

  await test.step("no key, signature or hidden amount was sent or stored", async () => {
    const place = { chainId: usdc.network.chainId, token: usdc.network.contracts.confidentialToken! };
    const stored = await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]));
    const seen = sent() + auditorSent() + stored;
    for (const generation of [1, 2]) {
      const message = viewerKeyMessage({ ...place, holder: holder.address }, generation);
      const signature = await holder.signMessage({ message });
      const { privateKey, publicKey } = viewerKeyFromSignature(signature);
      expect(link.includes(privateKey)).toBe(generation === 1);
      expect(seen.includes(publicKey.x.slice(2))).toBe(true);
      expect([privateKey, signature].filter((secret) => seen.includes(secret.slice(2, 66)))).toEqual([]);
    }
    expect(["25", "3.141592", "21.858408"].filter((amount) => seen.includes(word(amount)))).toEqual(["25"]);
  });

  await auditor.goto(link.slice(0, -5));
  await expect(auditor.getByText("This link is damaged")).toBeVisible();
  await elsewhere.close();
});

test("a stuck deposit is released, an overdraft fails alone, and fees are topped up", async ({
  page,
  wallet,
  api,
}) => {
  const usdc = await localToken(api, "USDC", "base-sepolia");
  const { account } = wallet;
  const token = { address: usdc.network.contracts.confidentialToken!, abi };
  const direct = createWalletClient({ account, chain: toChain(usdc.network), transport: http() });
  await usdc.mint(account.address, "5");
  await page.goto("/dashboard/private");

  await ask(page, "Top up", "0.02");
  await confirm(page, "Top up", "is topped up");
  await expect(page.getByRole("main")).toContainText("Your deposit0.02 ETH");
  await ask(page, "Withdraw", "0.005");
  await confirm(page, "Withdraw", "in your wallet.");
  const deposit = () =>
    usdc.client.readContract({ ...token, functionName: "ethBalanceOf", args: [account.address] });
  expect(await deposit()).toBe(parseEther("0.015"));

  // Sent last to first, all three land in one block: a part is released before any callback, and the rest is stuck.
  const nonce = await usdc.client.getTransactionCount(account);
  const terms = (place: number) => ({ nonce: nonce + place, gas: 600_000n });
  const last = await direct.writeContract({
    ...token,
    ...terms(2),
    functionName: "releaseTo",
    args: [account.address, 1_000_000n],
  });
  await direct.writeContract({
    ...token,
    ...terms(1),
    functionName: "depositFor",
    args: [account.address, 5_000_000n],
  });
  await direct.writeContract({
    address: usdc.address,
    abi: erc20Abi,
    ...terms(0),
    functionName: "approve",
    args: [token.address, 5_000_000n],
  });
  expect((await usdc.client.waitForTransactionReceipt({ hash: last, pollingInterval: 250 })).status).toBe(
    "success",
  );
  await expect(page.getByText("4 USDC is held for you")).toBeVisible();
  await checkPage(page, "a stuck deposit");
  await button(page, "Release").click();
  await confirm(page, "Release", "4 USDC is back in your wallet");
  expect(await usdc.balanceOf(account.address)).toBe(5_000_000n);
  await expect(page.getByRole("table", { name: "Requests" })).toContainText("CancelledWrap");

  await ask(page, "Send", "1", newAddress());
  await expect(review(page)).toContainText("from your deposit");
  wallet.answers.set("eth_sendTransaction", "reject");
  await button(review(page), "Send").click();
  await expect(review(page)).toContainText("You declined the request");
  await button(review(page), "Send").click();
  await expect(dialog(page, /^Request/)).toBeVisible();
  await page.reload();
  await expect(dialog(page, /^Request/)).toContainText("Failed: Not carried out", COMMITTEE);
  await checkPage(page, "a failed request");
  await outcome(page, "balance is less than the amount");

  await test.step("a view key from elsewhere is pasted, and the next account does not inherit it", async () => {
    const key = viewerKeyFromSignature(await account.signMessage({ message: "Another program’s key" }));
    await direct.writeContract({ ...token, functionName: "setViewerPublicKey", args: [key.publicKey] });
    await button(page, "Show balance").click(COMMITTEE);
    await page.getByLabel("View key", { exact: true }).fill(generatePrivateKey());
    await button(page, "Use this key").click();
    await expect(page.getByText("not this account’s view key")).toBeVisible();
    await checkPage(page, "a view key from elsewhere");
    await page.getByLabel("View key", { exact: true }).fill(key.privateKey);
    await button(page, "Use this key").click();
    await expect(balance(page)).toHaveText(/^0 /);

    await wallet.switchAccount();
    await button(page, `Sign in as ${short(wallet.account.address)}`).click();
    await expect(button(page, "Make a view key")).toBeVisible();
    await wallet.switchAccount(account);
    await button(page, `Sign in as ${short(account.address)}`).click();
    await expect(accountButton(page, account.address)).toBeVisible();
    await expect(button(page, "Show balance")).toBeVisible();
  });
});

test("an encrypted transfer shows nothing until it is ordered, and all of it afterwards", async ({
  page,
  wallet,
  api,
}) => {
  const usdc = await localToken(api, "USDC", "skale-base-sepolia");
  const recipient = newAddress();
  const sent = recordRequests(page);
  await page.goto("/dashboard/private/encrypted");
  await expect(page.getByText("Nothing to watch yet")).toBeVisible();
  await button(page, "Add $100 of test USDC on SKALE Base Sepolia").click();
  await expect(page.getByText("100 USDC in your wallet")).toBeVisible();

  await page.getByLabel("Recipient").fill(recipient);
  await page.getByLabel("Amount").fill("101");
  await button(page, "Encrypt and review").click();
  await expect(page.getByLabel("Amount")).toHaveAccessibleDescription("You have 100 USDC");
  await page.getByLabel("Amount").fill("12.5");
  await button(page, "Encrypt and review").click();
  wallet.answers.set("wallet_addEthereumChain", "reject");
  await button(review(page), "Send encrypted").click();
  await expect(review(page)).toContainText("did not switch to SKALE Base Sepolia");
  await checkPage(page, "the review of an encrypted transfer");
  await button(review(page), "Send encrypted").click();
  await expect(page.getByRole("list", { name: "Steps of the transaction" })).toContainText(
    "Done: Sent encrypted",
  );
  await expect(page.getByLabel("Amount")).toHaveValue("");
  await page.reload();

  await expect(page.getByRole("list", { name: "Steps of the transaction" })).toContainText(
    "Done: Carried out",
    COMMITTEE,
  );
  const [before, after] = ["Before it was ordered", "After"].map((name) =>
    page.getByRole("group", { name, exact: true }),
  );
  const inCalldata = recipient.slice(2).toLowerCase();
  await expect(before!).toContainText(`${short(wallet.account.address)}Contract0x4249…5444`);
  await expect(before!).not.toContainText(inCalldata);
  await expect(after!).toContainText(`Recipient${short(recipient)}Amount12.5 USDC`);
  await expect(after!).toContainText(inCalldata);
  expect(sent().includes(inCalldata)).toBe(false);
  expect(await usdc.balanceOf(recipient)).toBe(12_500_000n);
  await checkPage(page, "an encrypted transaction");

  await button(page, "Watch another").click();
  await page.getByLabel("Transaction hash", { exact: true }).fill(generatePrivateKey());
  await button(page, "Look up").click();
  await expect(page.getByText("does not know this transaction")).toBeVisible();
});

test("a note that its receiver refuses is retried, and the next arrives at once", async ({
  page,
  wallet,
  api,
}) => {
  const note = "<b>Grüße</b> ✓";
  const message = dialog(page, /^Message$/);
  for (const network of ["avalanche-fuji", "skale-base-sepolia"])
    await api("POST", "/v1/faucet", { network, address: wallet.account.address });
  await page.goto("/dashboard/private/messages");
  await button(page, "Review note").click();
  await expect(page.getByText("Write a note")).toBeVisible();
  const [from, to] = ["From", "To"].map((name) => page.getByLabel(name, { exact: true }));
  await from!.selectOption("Avalanche Fuji");
  await to!.selectOption("SKALE Base Sepolia");
  await page.reload();
  await expect(from!).toHaveValue("avalanche-fuji");
  await expect(to!).toHaveValue("skale-base-sepolia");

  await button(page, "Refuse my notes").click();
  await confirm(page, "Refuse my notes", "will fail");
  await page.getByLabel("Note", { exact: true }).fill(note);
  await button(page, "Review note").click();
  await button(review(page), "Send note").click();
  await expect(message).toContainText("Done: Sent");
  await page.reload();
  await expect(message).toContainText("The board is refusing this author's notes", COMMITTEE);
  await checkPage(page, "a failed message");
  await button(message, "Retry").click();
  await button(review(page), "Retry").click();
  await expect(review(page)).toContainText("still refuses this message");
  await button(review(page), "Close").click();
  await button(message, "Close").click();

  await button(page, "Accept my notes").click();
  await confirm(page, "Accept my notes", "You can now retry");
  await page.getByLabel("Note", { exact: true }).fill("The second");
  await button(page, "Review note").click();
  await button(review(page), "Send note").click();
  await expect(message).toContainText("Done: Delivered", COMMITTEE);
  await button(message, "Close").click();
  await expect(page.getByLabel("Note", { exact: true })).toHaveValue("");
  const table = page.getByRole("table", { name: "Messages" });
  await expect(table).toContainText(`Failed${note}`);
  await checkPage(page, "messages");

  await table.getByText(note).click();
  await button(message, "Retry").click();
  await confirm(page, "Retry", "The message is delivered");
  await expect(message).toContainText(/Failed: Its receiver did not take it.*Done: Delivered/);
});

test("each page says when a node is down or the instance lacks its feature", async ({ page, chain, api }) => {
  await page.route(`${chain.rpcUrl}/**`, (route) => route.abort());
  await page.goto("/dashboard/private");
  await expect(page.getByText("node did not answer")).toBeVisible();
  await checkPage(page, "the token without a node");
  await page.unrouteAll();
  await button(page, "Try again").click();
  await expect(balance(page)).toBeVisible();

  // A stand-in for an instance with no committee.
  const { networks } = await api<{ networks: object[] }>("GET", "/v1/networks");
  await page.route("**/v1/networks", (route) =>
    route.fulfill({ json: { networks: [{ ...networks[0], contracts: {} }] } }),
  );
  await page.reload();
  await expect(page.getByText("has no confidential token")).toBeVisible();
  await page.getByRole("link", { name: "Encrypted transaction" }).click();
  await expect(page.getByText("no network that takes encrypted transactions")).toBeVisible();
  await page.getByRole("link", { name: "Messages" }).click();
  await expect(page.getByText("carries no messages")).toBeVisible();
  await checkPage(page, "an instance without messages");
});

test("the token's ciphers load with its page, and not before", async ({ page, wallet: _installed }) => {
  const scripts: Promise<string>[] = [];
  page.on("response", (response) => {
    if (response.request().resourceType() === "script") scripts.push(response.text());
  });
  const hasCipher = async () => (await Promise.all(scripts)).join().includes("meterlock confidential v1");
  await page.goto("/dashboard");
  await chooseWallet(page);
  await expect(page.getByRole("heading", { name: "Overview" })).toBeVisible();
  expect(await hasCipher()).toBe(false);
  await page.getByRole("link", { name: "Private" }).click();
  await expect(balance(page)).toBeVisible();
  expect(await hasCipher()).toBe(true);
});
