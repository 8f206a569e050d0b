import { expect } from "@playwright/test";
import { Webhook } from "standardwebhooks";
import { closeOrigins, startOrigin } from "../harness/origin";
import { checkPage } from "./check-page";
import { button, codeLine, test } from "./fixtures";

test.afterEach(closeOrigins);

test("a webhook is added, tested, retried, edited, turned off and deleted", async ({ page, api }) => {
  let status = 500;
  const receiver = await startOrigin((response) => response.writeHead(status).end());
  const dialog = page.getByRole("dialog");

  await page.goto("/dashboard/settings?tab=webhooks");
  await button(page, "Add a webhook").click();
  await button(page, "Add webhook").click();
  await expect(dialog.getByLabel("URL")).toHaveAccessibleDescription(/Enter a URL/);
  await checkPage(page, "adding a webhook");
  await dialog.getByLabel("URL").fill(`${receiver.url}/events`);
  await dialog.getByLabel("balance.low").uncheck();
  await button(page, "Add webhook").click();
  const verifier = new Webhook(await codeLine(dialog, "Signing secret"));
  await button(page, "Done").click();
  const item = page.getByRole("list", { name: "Webhooks" });
  await expect(item).toContainText("limit.reached, consent.approved");

  await button(page, "Send a test").click();
  const delivery = page.getByRole("table", { name: "Deliveries" }).locator("tbody tr");
  await expect(delivery).toHaveText([/Retrying.*The receiver answered 500/]);
  await checkPage(page, "webhooks");
  await button(delivery, "Open details").click();
  const { body, headers } = receiver.requests[0]!;
  const event = verifier.verify(body, headers as Record<string, string>);
  expect(event).toMatchObject({ type: "test" });
  expect(JSON.parse(await codeLine(dialog, "Payload"))).toEqual(event);
  await checkPage(page, "a delivery");
  status = 204;
  await button(dialog, "Send again").click();
  await expect(dialog).toContainText("Delivered");
  // No retry is due any more, so only the button can cause another request.
  const sent = receiver.requests.length;
  await button(dialog, "Send again").click();
  await expect.poll(() => receiver.requests.length).toBeGreaterThan(sent);
  expect(receiver.requests.at(-1)?.headers["webhook-id"]).toBe(headers["webhook-id"]);
  await page.keyboard.press("Escape");

  await button(page, "Edit").click();
  await dialog.getByLabel("URL").fill(`${receiver.url}/moved`);
  await dialog.getByLabel("balance.low").check();
  await button(page, "Save").click();
  await expect(item).toContainText("All events");
  await button(page, "Turn off").click();
  await expect(button(page, "Turn on")).toBeVisible();
  expect(await api("GET", "/v1/webhooks")).toMatchObject({
    webhooks: [{ url: `${receiver.url}/moved`, enabled: false }],
  });

  await button(page, "Delete").click();
  await button(page.getByRole("dialog", { name: "/moved" }), "Delete webhook").click();
  await expect(page.getByText("No webhooks")).toBeVisible();
});
