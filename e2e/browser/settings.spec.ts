import { execSync } from "node:child_process";
import { expect } from "@playwright/test";
import { TOTP } from "otpauth";
import { signInMessage } from "../harness/account";
import { checkPage } from "./check-page";
import { downloadText } from "./download";
import { button, codeLine, test } from "./fixtures";

const SCRIPT = "<script>alert(1)</script>";

test("a service key shows once, works, is revoked, and is in the log", async ({ page, api }) => {
  await page.goto("/dashboard/settings?tab=service-keys");
  await button(page, "Create a service key").click();
  await page.getByLabel("Name").fill(SCRIPT);
  await button(page, "Create service key").click();
  const secret = await codeLine(page, "Secret key");
  const curl = await codeLine(page, "A request with it");
  const runCurl = () => JSON.parse(execSync(`${curl} --silent --noproxy '*'`, { encoding: "utf8" }));
  expect(runCurl()).toMatchObject({ totals: { calls: 0 } });
  await checkPage(page, "a new service key");
  await button(page, "Done").click();

  const list = page.getByRole("list", { name: "Service keys" });
  await expect(list).toContainText(SCRIPT);
  await expect(list).toContainText(secret.slice(-4));
  expect(await page.content()).not.toContain(secret);
  await checkPage(page, "service keys");
  await button(page, `Revoke ${SCRIPT}`).click();
  await button(page.getByRole("dialog", { name: SCRIPT }), "Revoke service key").click();
  await expect(page.getByText("No service keys")).toBeVisible();
  expect(runCurl()).toMatchObject({ error: "unauthorized" });
  expect(await api("GET", "/v1/service-keys")).toMatchObject({ keys: [] });

  await page.getByRole("tab", { name: "Log" }).click();
  await expect(page.locator("tbody tr")).toContainText([
    "service_key.revoke",
    "service_key.create",
    "session.start",
  ]);
  await checkPage(page, "the audit log");
});

test("two-factor codes are set up, replaced and turned off", async ({ page, api, context }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  const dialog = page.getByRole("dialog");
  const codes = page.getByRole("list", { name: "Recovery codes" }).getByRole("listitem");
  async function submit(code: string, name: string): Promise<void> {
    await dialog.getByLabel("Code", { exact: true }).fill(code);
    await button(dialog, name).click();
  }

  await page.goto("/dashboard/settings");
  await button(page, "Set up two-factor codes").click();
  const totp = new TOTP({ secret: await codeLine(dialog, "Secret") });
  await expect(dialog.getByRole("img", { name: "QR code" })).toBeVisible();
  await submit(totp.generate({ timestamp: 0 }), "Turn on");
  await expect(dialog.getByRole("alert")).toContainText("The code is wrong");
  await checkPage(page, "setting up codes");
  await submit(totp.generate(), "Turn on");

  await expect(codes).toHaveCount(10);
  const first = await codes.allInnerTexts();
  expect((await downloadText(page, "Download")).trim().split("\n")).toEqual(first);
  await button(page, "Copy").click();
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toBe(`${first.join("\n")}\n`);
  await checkPage(page, "recovery codes");
  await button(page, "Done").click();
  await expect(page.getByText("10 recovery codes left")).toBeVisible();

  await button(page, "Replace recovery codes").click();
  await submit(first[0]!, "Replace codes");
  const fresh = await codes.first().innerText();
  await button(page, "Done").click();
  await button(page, "Turn off").click();
  await submit(first[1]!, "Turn off codes");
  await expect(dialog.getByRole("alert")).toContainText("The code is wrong");
  await submit(fresh, "Turn off codes");
  await expect(button(page, "Set up two-factor codes")).toBeVisible();
  expect(await api("GET", "/v1/totp")).toMatchObject({ enabled: false });
});

test("sessions end one by one, or all but this one", async ({ page, api, wallet, request, baseURL }) => {
  async function signInElsewhere(userAgent: string) {
    const message = await signInMessage(baseURL!, wallet.account.address);
    const data = { message, signature: await wallet.account.signMessage({ message }) };
    const login = await request.post("/v1/auth/login", { data, headers: { "user-agent": userAgent } });
    const headers = { authorization: `Bearer ${(await login.json()).token}` };
    return async () => (await request.get("/v1/auth/session", { headers })).status();
  }
  const script = await signInElsewhere(SCRIPT);
  const firefox = await signInElsewhere(
    "Mozilla/5.0 (Windows NT 10.0; rv:130.0) Gecko/20100101 Firefox/130.0",
  );

  await page.goto("/dashboard/settings");
  const sessions = page.getByRole("list", { name: "Sessions" }).getByRole("listitem");
  await expect(sessions).toContainText(["Firefox on Windows", SCRIPT, "This browser"]);
  await checkPage(page, "security");
  await button(page, "End Firefox on Windows").click();
  await button(page, "End session").click();
  await expect(sessions).toHaveCount(2);
  expect([await firefox(), await script()]).toEqual([401, 200]);

  await button(page, "End the others").click();
  await button(page, "End them").click();
  await expect(sessions).toHaveText([/This browser/]);
  expect(await script()).toBe(401);
  expect(await api("GET", "/v1/sessions")).toMatchObject({ sessions: [{ current: true }] });
});
