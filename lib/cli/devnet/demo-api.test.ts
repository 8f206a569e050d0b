import { afterAll, beforeAll, expect, test } from "vitest";
import { claimPorts } from "@/e2e/harness/ports";
import { startDemoApi } from "./demo-api";

let api, url;

beforeAll(async () => {
  const { port } = await claimPorts();
  api = await startDemoApi(port);
  url = `http://127.0.0.1:${port}`;
});
afterAll(() => api.stop());

test("the weather names its city and says that it is made up", async () => {
  const answer = await (await fetch(`${url}/weather?city=S%C3%A3o+Paulo`)).json();
  expect(answer).toMatchObject({ city: "São Paulo", note: expect.stringContaining("Made-up") });
});

test("echo returns the body, up to 1 MiB", async () => {
  const post = (body) => fetch(`${url}/echo`, { method: "POST", body });
  expect(await (await post("héllo")).json()).toMatchObject({ body: "héllo", bytes: 6 });
  expect((await post("x".repeat(1024 * 1024 + 1))).status).toBe(413);
});

test("the stream sends five events and ends", async () => {
  const response = await fetch(`${url}/stream`);
  expect(response.headers.get("content-type")).toBe("text/event-stream");
  expect((await response.text()).match(/^data: /gm)).toHaveLength(5);
});

test("another path is a 404 that lists the routes", async () => {
  const response = await fetch(`${url}//nowhere`);
  expect(response.status).toBe(404);
  expect((await response.json()).message).toContain("GET /weather");
});
