import { expect, type Browser, type Locator, type Page } from "@playwright/test";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { noteKeys } from "@/lib/protocol/shielded/note";
import { createLink, issueSPR, parseLink, parseQuote, readSPR } from "@/lib/sdk/shielded";
import { checkPage } from "./check-page";
import { downloadText } from "./download";
import { button, codeLine, test } from "./fixtures";
import { fundedKey } from "./seed";
import { watchPolicy } from "./watch-policy";

const LINKS = "/dashboard/private/links";
const REQUESTS = "/dashboard/private/requests";
const network = "base-sepolia";
// A proof shares the machine with the whole instance.
const PROVING = { timeout: 120_000 };

const LOST_ANSWER = { status: 500, json: { error: "internal_error", message: "Something went wrong." } };

const newAddress = () => privateKeyToAddress(generatePrivateKey());

/** A browser with no wallet, no session and no saved secret. */
async function strangerIn(browser: Browser, violations: string[], baseURL?: string): Promise<Page> {
  const context = await browser.newContext({ baseURL });
  await watchPolicy(context, violations);
  const page = await context.newPage();
  page.on("pageerror", (error) => violations.push(error.message));
  return page;
}

async function makeLink(page: Page, amount: string, note: string): Promise<Locator> {
  await page.goto(LINKS);
  await page.getByLabel("Amount").fill(amount);
  await page.getByLabel("Note").fill(note);
  await button(page, "Make link").click();
  return page.getByRole("dialog");
}

function recordRequests(page: Page): () => Promise<string> {
  const sent: Promise<string>[] = [];
  page.context().on("request", (request) => {
    const headers = request.allHeaders().catch(() => request.headers());
    sent.push(headers.then((all) => [request.url(), JSON.stringify(all), request.postData()].join(" ")));
  });
  return async () => (await Promise.all(sent)).join("\n").toLowerCase();
}

function secretsOf(link: string): string[] {
  const { secret } = parseLink(link);
  const { spendKey } = noteKeys(secret);
  return [link.split("#")[1].toLowerCase(), secret.slice(2), String(spendKey), spendKey.toString(16)];
}

test("a link from a wallet is claimed into an empty one, by a page that stays live and keeps the secret", async ({
  page,
  api,
  wallet,
  chain,
  browser,
  violations,
  baseURL,
}) => {
  test.slow();
  await api("POST", "/v1/faucet", { network, address: wallet.account.address, amount: "10" });
  const sendersRequests = recordRequests(page);
  const dialog = await makeLink(page, "3", "Lunch");
  const link = await codeLine(dialog, "Link to keep");

  wallet.answers.set("eth_signTypedData_v4", "reject");
  await expect(dialog.getByText("$10.00 available")).toBeVisible();
  await button(dialog, "Fund $3.00").click();
  await expect(dialog.getByRole("alert")).toContainText("You declined");
  await page.reload();
  await expect(page.getByRole("row", { name: "Lunch" })).toContainText("Not funded");
  await expect(page.getByText("This pool uses development keys")).toBeVisible();
  await button(page, "Open details").click();
  await button(dialog, "Fund $3.00").click();
  await expect(dialog.getByText("Unclaimed")).toBeVisible(PROVING);
  await expect(dialog.getByRole("img", { name: "QR code of the link" })).toBeVisible();
  expect(await codeLine(dialog, "Link")).toBe(link);
  expect(await chain.usdcOf(wallet.account.address)).toBe(7_000_000n);
  await checkPage(page, "sharing a link");

  const claimant = await strangerIn(browser, violations, baseURL);
  const claimantsRequests = recordRequests(claimant);
  const to = newAddress();
  await claimant.goto(link);
  await expect(claimant.getByRole("heading", { name: "$3.00" })).toBeVisible();
  await expect(claimant.getByText(/no crowd to hide in|few enough to guess from/)).toBeVisible();
  await claimant.getByLabel("Amount").fill("4");
  await button(claimant, "Claim").click();
  await expect(claimant.getByText("The link holds $3.00")).toBeVisible();
  await claimant.getByLabel("Amount").fill("1");
  await claimant.getByLabel("Send it to").fill(to);
  await checkPage(claimant, "a link to claim");

  await claimant.route(
    "**/withdrawals",
    async (route) => {
      await expect.poll(async () => (await route.fetch()).status(), PROVING).toBe(200);
      await route.fulfill(LOST_ANSWER);
    },
    { times: 1 },
  );
  await button(claimant, "Claim").click();
  await expect(claimant.getByRole("heading", { name: "$2.00" })).toBeVisible(PROVING);
  await expect(claimant.getByText("it may still go through")).toBeVisible();
  await button(claimant, "Claim").click();
  await expect(claimant.getByText("This link holds 2 USDC now, not 3")).toBeVisible();
  expect(await chain.usdcOf(to)).toBe(1_000_000n);

  await claimant.getByLabel("Amount").fill("");
  await claimant.evaluate(`window.framesWhileProving = 0;
    requestAnimationFrame(function count() {
      if (document.body.textContent.includes("Under way: Make the proof")) framesWhileProving++;
      requestAnimationFrame(count);
    })`);
  const [worker] = await Promise.all([claimant.waitForEvent("worker"), button(claimant, "Claim").click()]);
  await expect(claimant.getByText("You claimed $2.00")).toBeVisible(PROVING);
  expect(worker.url()).toBe(`${baseURL}/v1/shielded-circuit/worker.js`);
  expect(await claimant.evaluate("framesWhileProving")).toBeGreaterThan(2);
  expect(await chain.usdcOf(to)).toBe(3_000_000n);
  expect(await chain.client.getBalance({ address: to })).toBe(0n);

  await claimant.reload();
  await expect(claimant.getByText("This link has already been claimed")).toBeVisible();
  await expect(dialog.getByText("Claimed", { exact: true })).toBeVisible();

  const [bySender, byClaimant] = [await sendersRequests(), await claimantsRequests()];
  const precommitment = String(noteKeys(parseLink(link).secret).precommitment);
  expect(bySender).toContain(precommitment);
  expect(byClaimant).toContain(to.toLowerCase());
  expect(byClaimant).not.toContain(precommitment);
  for (const secret of secretsOf(link)) expect(bySender + byClaimant).not.toContain(secret);
  await claimant.context().close();
});

test("a link from a key is lost with the browser's data, pasted back in and cancelled", async ({
  page,
  api,
  wallet,
  chain,
}) => {
  await api("POST", "/v1/faucet", { network, address: wallet.account.address, amount: "10" });
  const key = await fundedKey(api, { maxPerTransactionUsd: "2" });
  async function fund(amount: string): Promise<Locator> {
    const opened = await makeLink(page, amount, "");
    await opened.getByLabel("Pay from").selectOption("Key: Crawler");
    await opened.getByLabel("Secret key").fill(key.apiKey);
    await button(opened, `Fund $${amount}`).click();
    return opened;
  }
  const dialog = await fund("5.00");
  await expect(dialog.getByRole("alert")).toContainText("limit");
  await page.route("**/v1/shielded-links", (route) => route.fulfill(LOST_ANSWER), { times: 1 });
  await button(dialog, "Fund $5.00").click();
  await expect(dialog.getByRole("alert")).toContainText("it may still go through");
  await dialog.getByLabel("Pay from").selectOption("My wallet");
  await expect(dialog.getByText("$10.00 available")).toBeVisible();
  await button(dialog, "Fund $5.00").click();
  await expect(dialog.getByRole("alert")).toContainText(
    `A deposit from the key ${key.hint} may still arrive`,
  );

  await fund("2.00");
  await expect(dialog.getByText("Unclaimed")).toBeVisible(PROVING);
  const link = await codeLine(dialog, "Link");
  expect(await chain.usdcOf(key.wallets.evm.address)).toBe(8_000_000n);
  await page.keyboard.press("Escape");

  const backup = await downloadText(page, "Download");
  await page.evaluate(() => {
    for (const name of Object.keys(localStorage))
      if (name.includes("shielded")) localStorage.removeItem(name);
  });
  await page.reload();
  await expect(page.getByText("No links here")).toBeVisible();
  await button(page, "Paste in").click();
  await dialog.getByLabel("Secrets").fill(backup.slice(0, -3));
  await button(dialog, "Save").click();
  await expect(dialog.getByText("Line 2: This link is cut off")).toBeVisible();
  await dialog.getByLabel("Secrets").fill(backup);
  await button(dialog, "Save").click();

  await button(page.getByRole("row", { name: "Unclaimed" }), "Open details").click();
  await button(dialog, "Cancel link").click();
  await button(dialog, "Take back $2.00").click();
  await expect(dialog.getByText("Cancelled")).toBeVisible(PROVING);
  expect(await chain.usdcOf(key.wallets.evm.address)).toBe(10_000_000n);

  await page.goto(link);
  await expect(page.getByText("This link was cancelled")).toBeVisible();
  await page.goto(link.slice(0, -5));
  await expect(page.getByText("This link is cut off or mistyped")).toBeVisible();
  await page.goto("/claim");
  await expect(page.getByText("the part after # is missing")).toBeVisible();
});

test("a request is issued, paid by its link and redeemed, though the page is lost half-way", async ({
  page,
  api,
  wallet,
  chain,
}) => {
  test.slow();
  await api("POST", "/v1/faucet", { network, address: wallet.account.address, amount: "10" });
  const dialog = page.getByRole("dialog");
  await page.goto(REQUESTS);
  await page.getByLabel("Amount").fill("1.25");
  await page.getByLabel("Note").fill("Invoice 7");
  await button(page, "Issue request").click();
  const payLink = await codeLine(dialog, "Link to pay");
  await checkPage(page, "a new request");
  await page.keyboard.press("Escape");

  await page.goto(payLink);
  await expect(button(dialog, "Pay $1.25")).toBeVisible();
  await checkPage(page, "paying a request");
  await button(dialog, "Pay $1.25").click();
  await expect(dialog.getByText("The request is paid")).toBeVisible(PROVING);
  expect(await chain.usdcOf(wallet.account.address)).toBe(8_750_000n);
  await page.reload();
  await expect(dialog.getByText("This quote has already been paid")).toBeVisible();

  const to = newAddress();
  const row = page.getByRole("row", { name: "Invoice 7" });
  await page.goto(REQUESTS);
  await button(row, "Open details").click();
  await dialog.getByLabel("Send it to").fill(to);
  await expect(dialog.getByText("You get")).toBeVisible();
  await checkPage(page, "redeeming a request");
  await page.route("**/hops", () => {});
  await Promise.all([page.waitForRequest("**/hops", PROVING), button(dialog, "Redeem").click()]);
  await checkPage(page, "the progress of a redemption");

  await page.reload();
  await page.unroute("**/hops");
  await expect(row).toContainText("Unfinished");
  expect(await chain.usdcOf(to)).toBe(0n);
  await button(row, "Open details").click();
  await dialog.getByLabel("Send it to").fill(to);
  await button(dialog, "Finish").click();
  await expect(dialog.getByText("You received $1.25")).toBeVisible(PROVING);
  expect(await chain.usdcOf(to)).toBe(1_250_000n);
  await page.keyboard.press("Escape");
  await expect(row).toContainText("Redeemed");
});

test("a quote that is cut off or has expired cannot be paid, and a stranger's deposit does not pay it", async ({
  page,
  api,
  baseURL: url,
}) => {
  const { apiKey } = await fundedKey(api);
  const { quote, secret, expiresAt } = await issueSPR({ url, network, amountUsd: "1", as: { apiKey } });
  const gift = { network, amountUsd: "0.10", precommitment: String(parseQuote(quote).precommitment) };
  const deposit = () =>
    page.request.post("/v1/shielded-links", { headers: { "x-api-key": apiKey }, data: gift });
  await expect.poll(async () => (await (await deposit()).json()).status, PROVING).toBe("funded");

  await page.goto(`${REQUESTS}#${quote.slice(0, -4)}`);
  await button(page, "Paste in").click();
  await page.getByRole("dialog").getByLabel("Secrets").fill(`${secret} ${quote}`);
  await button(page, "Save").click();
  await expect(page.getByRole("row", { name: "$1.00" }).getByText("Open", { exact: true })).toBeVisible();
  await expect(page.getByText("This quote is cut off or mistyped")).toBeVisible();
  await page.getByLabel("Quote to pay").fill(secret);
  await button(page, "Review").click();
  await expect(page.getByText("This is a request's secret, not a quote")).toBeVisible();

  await page.getByLabel("Quote to pay").fill(quote);
  await button(page, "Review").click();
  await expect(button(page, "Pay $1.00")).toBeVisible();
  await page.clock.setFixedTime(expiresAt);
  await expect(page.getByText("This quote has expired")).toBeVisible();
  await expect(button(page, "Pay $1.00")).toBeHidden();
  expect((await readSPR({ url, quote })).status).toBe("open");
});

test("a link cannot be claimed until an admin approves it, nor once it is excluded", async ({
  page,
  api,
  browser,
  violations,
  baseURL: url,
}) => {
  const { apiKey } = await fundedKey(api);
  const admin = await strangerIn(browser, violations, url);
  await admin.goto("/dashboard/admin?tab=shielded");
  await admin.getByRole("button", { name: "Demo wallet" }).click();
  const byHand = admin.getByRole("switch", { name: "Approve deposits by hand" });
  await byHand.click();
  try {
    await expect(byHand).toBeChecked();
    const { link } = await createLink({ url, network, amountUsd: "4.44", from: { apiKey }, onLink() {} });
    await page.goto(link);
    await expect(page.getByText("This link is waiting for approval")).toBeVisible();

    const row = admin.getByRole("row", { name: "$4.44" }).first();
    await expect(row).toContainText("Waiting");
    await checkPage(admin, "the association set");
    await button(row, "Open details").click();
    await button(admin, "Approve").click();
    await expect(button(page, "Claim")).toBeVisible();

    await button(row, "Open details").click();
    await button(admin, "Exclude").click();
    await expect(page.getByText("This link is not approved")).toBeVisible();
    await expect(button(page, "Claim")).toBeHidden();
    await expect(row).toContainText("Excluded");
  } finally {
    // The instance is shared.
    await admin.keyboard.press("Escape");
    await byHand.click();
    await expect(byHand).not.toBeChecked();
    await admin.context().close();
  }
});
