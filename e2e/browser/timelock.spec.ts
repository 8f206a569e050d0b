import { randomBytes } from "node:crypto";
import { readFile } from "node:fs/promises";
import { bls12_381 } from "@noble/curves/bls12-381.js";
import { numberToBytesBE } from "@noble/curves/utils.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { expect, type Page } from "@playwright/test";
import { QUICKNET } from "@/lib/protocol/timelock/drand";
import { sealFile, type FileLock } from "@/lib/protocol/timelock/sealed-file";
import { getLock } from "@/lib/sdk/timelock/instance";
import { closeOrigins, GOODS, startOrigin } from "../harness/origin";
import { checkPage } from "./check-page";
import { button, test } from "./fixtures";
import { listApi } from "./seed";

const alert = (page: Page) => page.getByRole("main").getByRole("alert");
const openedText = (page: Page) => page.getByRole("group", { name: "Opened text" });
const SAVE_OPENED = "Download the opened file";

test.use({ timezoneId: "Asia/Tokyo" });
// Asking for `api` signs the page in.
test.beforeEach(({ api }) => api("GET", "/v1/auth/session"));
test.afterAll(closeOrigins);

async function download(page: Page, name: string): Promise<{ name: string; buffer: Buffer }> {
  const [file] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  return { name: file.suggestedFilename(), buffer: await readFile(await file.path()) };
}

async function choose(page: Page, buffer: Buffer, name = "file.age"): Promise<void> {
  if (await button(page, "Open another").isVisible()) await button(page, "Open another").click();
  await page.getByLabel("Sealed file").setInputFiles({ name, mimeType: "application/octet-stream", buffer });
}

async function sealed(lock: FileLock, text: string): Promise<Buffer> {
  return Buffer.from(await new Response(await sealFile(lock, new Blob([text]))).arrayBuffer());
}

test("a file is sealed to a block, refused early, then opened byte for byte", async ({
  page,
  api,
  chain,
  baseURL,
}) => {
  const marker = randomBytes(12).toString("hex");
  const buffer = Buffer.concat([Buffer.from(marker), randomBytes(300_000)]);
  const { network, blockTimeMs } = await api<{ network: string; blockTimeMs: number }>(
    "GET",
    "/v1/timelock/base-sepolia",
  );
  await page.goto("/dashboard/timelock");
  await checkPage(page, "the seal form");
  const sent: string[] = [];
  page.on("request", (request) => sent.push(`${request.method()} ${request.url()}`));

  await page.getByLabel("What to seal").selectOption("A file");
  await page
    .getByLabel("File", { exact: true })
    .setInputFiles({ name: "plan.bin", mimeType: "text/html", buffer });
  await page.getByLabel("Opens").selectOption("On a date");
  const date = page.getByLabel("Date and time (Asia/Tokyo)");
  await date.fill("2020-01-01T09:00");
  await button(page, "Seal").click();
  await expect(date).toHaveAccessibleDescription(/2020-01-01T00:00:00.000Z is not in the future/);
  await page.getByLabel("Opens").selectOption("At a block");
  await page.getByLabel("Block number").fill("1");
  await button(page, "Seal").click();
  await expect(alert(page)).toContainText("already public");

  const height = (await chain.client.getBlockNumber()) + BigInt(Math.ceil(15_000 / blockTimeMs));
  const lock = await getLock({ url: baseURL!, network }, height);
  await page.getByLabel("Block number").fill(String(height));
  await button(page, "Seal").click();
  const file = await download(page, "Download the sealed file");
  expect(file.name).toBe("plan.bin.age");
  expect(file.buffer.includes(marker)).toBe(false);

  await page.getByRole("link", { name: "Open", exact: true }).click();
  await choose(page, file.buffer, file.name);
  await expect(page.getByText(`Block ${height}`, { exact: true })).toBeVisible();
  await button(page, "Try to open it now").click();
  await expect(alert(page)).toContainText("Too early");
  // Tests that pause the shared chain leave its blocks slower, so the wait is mined away.
  await chain.client.request({ method: "anvil_mine", params: [60, 0] });
  await expect(button(page, SAVE_OPENED)).toBeVisible({ timeout: 90_000 });
  const opened = await download(page, SAVE_OPENED);
  expect(opened.name).toBe("plan.bin");
  expect(opened.buffer.equals(buffer)).toBe(true);
  expect(sent.filter((line) => !line.startsWith("GET ") || line.includes(marker))).toEqual([]);

  const refused: [Buffer, string][] = [
    [file.buffer.subarray(0, 200_000), "damaged or cut off"],
    [Buffer.from("a shopping list"), "not a sealed file"],
    [await sealed({ ...lock, publicKey: lock.publicKey.double() }, "theirs"), "another committee"],
  ];
  for (const [bytes, message] of refused) {
    await choose(page, bytes);
    await expect(alert(page)).toContainText(message);
    await expect(button(page, SAVE_OPENED)).toHaveCount(0);
  }

  await page.route("**/keys/*", (route) =>
    route.fulfill({
      status: 503,
      json: { error: "committee_unavailable", message: "Two members answered." },
    }),
  );
  await choose(page, file.buffer);
  await expect(page.getByText(/The committee is unavailable.*Two members answered/)).toBeVisible();
  await page.unrouteAll();
  await expect(button(page, SAVE_OPENED)).toBeVisible();
});

test("a share link counts down and opens by itself, for someone with no account", async ({ page }) => {
  const message = "<img src=x onerror=alert(1)> Grüße 🔒";
  await page.goto("/dashboard/timelock");
  await page.getByLabel("Message", { exact: true }).fill(message);
  await page.getByLabel("Duration").fill("12s");
  await button(page, "Seal").click();
  const link = await page.getByRole("group", { name: "Share link" }).getByRole("link").getAttribute("href");
  const armoured = await page.getByRole("group", { name: "Armoured text" }).innerText();

  await page.evaluate(() => localStorage.clear());
  await page.goto(link!);
  await expect(page.getByRole("timer")).toHaveText(/^00:00:\d\d$/);
  await expect(openedText(page)).toHaveCount(0);
  await checkPage(page, "the countdown");
  await expect(openedText(page)).toHaveText(message);

  await page.goto(link!.slice(0, -9));
  await expect(alert(page)).toContainText("damaged or cut off");
  await page.goto("/open");
  await page.getByLabel("Or paste").fill(`As promised:\n${armoured}`);
  await button(page, "Open").click();
  await expect(openedText(page)).toHaveText(message);
});

test("a drand file calls no relay unasked, and opens with a pasted signature", async ({ page }) => {
  await page.goto("/dashboard/timelock");
  await page.getByLabel("Message", { exact: true }).fill("for later");
  await page.getByLabel("Key held by").selectOption("drand’s quicknet");
  await page.getByLabel("Duration").fill("2 days 1h");
  await button(page, "Seal").click();
  const link = await page.getByRole("group", { name: "Share link" }).getByRole("link").getAttribute("href");
  await checkPage(page, "the sealed result");
  await page.goto(link!);
  await expect(page.getByRole("timer")).toHaveText(/^2 d 0[01]:/);

  // A network of quicknet's kind whose secret key the test holds.
  const bls = bls12_381.shortSignatures;
  const secretKey = bls12_381.utils.randomSecretKey();
  const publicKey = bls.getPublicKey(secretKey);
  const beacon = (round: number) => bls.sign(bls.hash(sha256(numberToBytesBE(round, 8))), secretKey).toHex();
  await choose(
    page,
    await sealed({ drand: { ...QUICKNET, publicKey: publicKey.toHex() }, round: 7 }, "round seven"),
  );
  await expect(page.getByRole("timer")).toHaveText("00:00:00");
  await page.getByLabel("Or paste the round’s signature").fill(beacon(8));
  await button(page, "Open with this signature").click();
  await expect(alert(page)).toContainText("another round's");
  await page.getByLabel("Or paste the round’s signature").fill(beacon(7));
  await button(page, "Open with this signature").click();
  await expect(openedText(page)).toHaveText("round seven");
});

test("an embargo survives a save, and its answer is bought sealed and opens by itself", async ({
  page,
  api,
  wallet,
}) => {
  const { apiId, url } = await listApi(api, { baseUrl: (await startOrigin()).url });
  await api("POST", "/v1/faucet", { network: "base-sepolia", address: wallet.account.address, amount: "1" });
  const embargo = page.getByLabel("Embargo until");
  async function save(until?: string): Promise<void> {
    if (until) await embargo.fill(until);
    await button(page, "Save prices").click();
  }

  await page.goto(`/dashboard/apis/${apiId}?tab=pricing`);
  await button(page, "Embargo route 1").click();
  await save("2099-01-01 12:00");
  await expect(embargo).toHaveAccessibleDescription(/no zone/);
  await save("2020-01-01 12:00Z");
  await expect(embargo).toHaveAccessibleDescription(/not in the future/);
  await save("2099-01-01 12:00 +02:00");
  await expect(page.getByText("Prices saved").first()).toBeVisible();
  await page.reload();
  await page.getByLabel("Price", { exact: true }).fill("0.02");
  await save();
  await expect(page.getByText("Prices saved").first()).toBeVisible();
  await page.reload();
  await expect(embargo).toHaveValue("2099-01-01T10:00:00.000Z");
  await checkPage(page, "the price editor with an embargo");

  await save(new Date(Date.now() + 20_000).toISOString());
  await expect(page.getByText("Prices saved").first()).toBeVisible();
  await page.goto(`${url}/weather`);
  await expect(page.getByRole("group", { name: "Terms" })).toContainText(
    /The answer is sealed until .* GMT\+9/,
  );
  await button(page, "Pay $0.02").click();
  await expect(page.getByRole("timer")).toBeVisible();
  const { buffer } = await download(page, "Download the sealed file");
  expect(buffer.toString()).toMatch(/^age-encryption\.org/);
  expect(buffer.includes(GOODS)).toBe(false);
  await checkPage(page, "an embargoed answer");
  await expect(openedText(page)).toHaveText(GOODS);
});

test("a time that passes while the sealing runs is refused", async ({ page }) => {
  await page.goto("/dashboard/timelock");
  await page.getByLabel("Message", { exact: true }).fill("too slow");
  // Each request for the committee's key takes an hour, by the page's clock.
  let now = Date.now();
  await page.route("**/v1/timelock/*", async (route) => {
    await page.clock.setFixedTime((now += 3_600_000));
    await route.continue();
  });
  await button(page, "Seal").click();
  await expect(alert(page)).toContainText("already public");
  await page.unrouteAll({ behavior: "wait" });
});
