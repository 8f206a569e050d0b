import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, expect, test } from "vitest";
import { createEgress } from "./egress";
import { permits } from "./policy";

const production = { allowedRanges: [], closedPorts: [5432] };
const local = { allowedRanges: ["127.0.0.0/8", "::1/128"], closedPorts: [5432] };

test.each([
  "127.0.0.1",
  "127.9.9.9",
  "0.0.0.0",
  "10.1.2.3",
  "172.16.0.1",
  "192.168.1.1",
  "169.254.169.254",
  "100.64.0.1",
  "168.63.129.16",
  "192.0.0.192",
  "198.18.0.1",
  "224.0.0.1",
  "255.255.255.255",
  "::",
  "::1",
  "::ffff:127.0.0.1",
  "::ffff:a9fe:a9fe",
  "::7f00:1",
  "fe80::1",
  "fd00:ec2::254",
  "64:ff9b::a00:1",
  "2002:a00:1::",
  "2001::1",
  "ff02::1",
  "not an address",
])("production refuses %s", (address) => {
  expect(permits(production, address, 443)).toBe(false);
});

test.each([
  [production, "93.184.215.14", 5432, true],
  [production, "2606:2800:21f::1", 443, true],
  [{ ...production, allowedRanges: ["10.1.0.0/16"] }, "10.1.2.3", 80, true],
  [{ ...production, allowedRanges: ["10.1.0.0/16"] }, "10.2.2.3", 80, false],
  [local, "127.0.0.1", 8080, true],
  [local, "::ffff:127.0.0.1", 5432, false],
  [local, "::1", 5432, false],
  [local, "0.0.0.0", 8080, false],
  [local, "169.254.169.254", 80, false],
])("%j: %s port %i is %s", (policy, address, port, permitted) => {
  expect(permits(policy, address, port)).toBe(permitted);
});

const server = createServer((req, res) =>
  res.setHeader("connection", "close").end(`host ${req.headers.host}`),
);
beforeAll(() => once(server.listen(0, "127.0.0.1"), "listening"));
afterAll(() => void server.close());

/** Whatever address the guard picks, the fake dialler connects to this file's own server. */
function withFakeNetwork(answers) {
  const dialled = [];
  const egress = createEgress(production, {
    resolve: async () => answers.shift(),
    dial: async (address) => {
      dialled.push(address);
      const socket = connect(server.address().port, "127.0.0.1");
      await once(socket, "connect");
      return socket;
    },
  });
  const get = (url) =>
    egress.send({
      origin: new URL(url).origin,
      path: "/",
      method: "GET",
      headers: {},
      body: null,
      timeoutMs: 5000,
    });
  return { egress, get, dialled };
}

test("it dials the address it checked, and checks each new connection", async () => {
  const { egress, get, dialled } = withFakeNetwork([["93.184.215.14"], ["93.184.215.14"], ["10.0.0.1"]]);
  await egress.check(new URL("http://rebinding.test"));
  expect(await text((await get("http://rebinding.test")).body)).toBe("host rebinding.test");
  await expect(get("http://rebinding.test")).rejects.toMatchObject({ code: "forbidden_target" });
  expect(dialled).toEqual(["93.184.215.14"]);
  await egress.close();
});

test.each([
  "http://2130706433",
  "http://0x7f.1",
  "http://017700000001",
  "http://[::ffff:7f00:1]",
  "http://mixed.test",
])("%s is never dialled", async (url) => {
  const { egress, get, dialled } = withFakeNetwork([["93.184.215.14", "127.0.0.1"]]);
  await expect(get(url)).rejects.toMatchObject({ code: "forbidden_target" });
  expect(dialled).toEqual([]);
  await egress.close();
});
