import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { proxyUrl } from "../harness/metered-key";
import { GOODS, gate, startOrigin } from "../harness/origin";
import { signPayment } from "../harness/payer";
import { startSeller } from "../harness/seller";
import { open, send } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack();

const MIB = 1024 * 1024;
const digest = (bytes) => createHash("sha256").update(bytes).digest("hex");

// Two ways to buy what `script` answers. `expectRecorded` holds once Meterlock's records show the cent.
const ways = [
  {
    name: "the paywall",
    async prepare(script) {
      const [api, payer] = await Promise.all([stack.listApi(script), stack.base.newPayer()]);
      const { headers } = await signPayment(payer, api.terms);
      const expectRecorded = async () => expect(await api.payments()).toMatchObject([{ status: "settled" }]);
      return { url: `${api.url}/paid`, headers, origin: api.origin, payTo: api.payTo, expectRecorded };
    },
  },
  {
    name: "the proxy",
    async prepare(script) {
      const paid = (response, sale) => sale.settle().then(() => script(response, sale.request));
      const [seller, key] = await Promise.all([
        startSeller({ chains: [stack.base], paid }),
        stack.fundedKey(),
      ]);
      const expectRecorded = async () =>
        expect(await key.usage()).toMatchObject({
          spentUsd: 0.01,
          logs: [{ payment: "spent", status: 200 }],
        });
      return {
        url: proxyUrl(stack.url, seller.url),
        headers: key.headers,
        origin: seller,
        payTo: seller.payTo,
        expectRecorded,
      };
    },
  },
];

describe.concurrent.each(ways)("through $name", ({ prepare }) => {
  test("a stream's first event arrives, paid for, before the origin writes the second", async () => {
    const heard = gate();
    const { url, headers, payTo } = await prepare(async (response) => {
      response.writeHead(200, { "content-type": "text/event-stream" }).write("data: one\n\n");
      await heard.opened;
      response.end("data: two\n\n");
    });

    const stream = await open(url, { headers });
    await once(stream, "readable");
    expect(String(stream.read())).toBe("data: one\n\n");
    expect(await stack.base.balanceOf(payTo)).toBe(10_000n);
    heard.open();
    expect(String(await buffer(stream))).toBe("data: two\n\n");
  });

  test("a caller that hangs up in mid-stream is recorded as having paid, and the origin is let go", async () => {
    const closed = gate();
    const { url, headers, expectRecorded } = await prepare((response) =>
      response.on("close", closed.open).write("data: one\n\n"),
    );

    const stream = await open(url, { headers });
    await once(stream, "readable");
    stream.destroy();

    await closed.opened;
    await eventually(() => expectRecorded());
  });

  test("an answer cut short by the origin does not look complete", async () => {
    const heard = gate();
    const { url, headers } = await prepare((response) => {
      response.write("half");
      return heard.opened.then(() => response.destroy());
    });

    const stream = await open(url, { headers });
    heard.open();
    const ending = await buffer(stream).catch((error) => error);
    expect(ending).toMatchObject({ message: "aborted" });
  });

  test.each([
    ["a small binary POST", "POST", 1000, {}],
    ["a DELETE with a body", "DELETE", 1000, {}],
    ["12 MiB with a length", "PUT", 12 * MIB, {}],
    ["3 MiB in chunks", "POST", 3 * MIB, { "transfer-encoding": "chunked" }],
  ])("%s arrives whole, both ways", async (_, method, size, framing) => {
    const { url, headers, origin } = await prepare((response, request) => response.end(request.body));
    const body = randomBytes(size);

    const answer = await send(url, {
      method,
      body,
      headers: { ...headers, ...framing, "content-type": "application/x-thing" },
    });

    expect(answer.status).toBe(200);
    expect(origin.requests.at(-1).method).toBe(method);
    expect(origin.requests.at(-1).headers["content-type"]).toBe("application/x-thing");
    expect([digest(origin.requests.at(-1).body), digest(answer.body)]).toEqual([digest(body), digest(body)]);
  });

  test("gzip arrives byte for byte, still labelled", async () => {
    const zipped = gzipSync(GOODS.repeat(1000));
    const labels = { "content-encoding": "gzip", "content-length": String(zipped.length) };
    const { url, headers } = await prepare((response) => response.writeHead(200, labels).end(zipped));

    const answer = await send(url, { headers: { ...headers, "accept-encoding": "gzip" } });

    expect(answer.headers).toMatchObject(labels);
    expect(answer.body).toEqual(zipped);
  });

  test("a 204 is paid for and has no body", async () => {
    const { url, headers, payTo } = await prepare((response) => response.writeHead(204).end());
    expect(await send(url, { headers })).toMatchObject({ status: 204, text: "" });
    expect(await stack.base.balanceOf(payTo)).toBe(10_000n);
  });

  test("cookies, Meterlock's credentials and hop-by-hop headers do not reach the origin", async () => {
    const [{ url, headers, origin }, key] = await Promise.all([
      prepare((response) => response.end()),
      stack.fundedKey(),
    ]);
    const hopByHop = {
      connection: "keep-alive, x-hop",
      "x-hop": "1",
      te: "trailers",
      "proxy-authorization": "Basic eDp5",
    };
    const credentials = {
      cookie: "a=1",
      authorization: `Bearer ${key.owner.token}`,
      "x-service-key": (await key.owner.call("POST", "/v1/service-keys", {})).json.key,
      ...key.headers,
    };

    expect(
      (await send(url, { headers: { ...hopByHop, ...credentials, ...headers, "x-kept": "yes" } })).status,
    ).toBe(200);

    for (const seen of origin.requests) {
      expect(seen.headers).toMatchObject({ "x-kept": "yes", host: new URL(origin.url).host });
      expect(
        Object.keys(seen.headers).filter(
          (name) => name !== "connection" && (name in hopByHop || name in credentials),
        ),
      ).toEqual([]);
    }
  });

  test("an answer is sandboxed, and loses its cookies and hop-by-hop headers", async () => {
    const dropped = {
      "set-cookie": "a=1",
      "x-hop": "1",
      "proxy-authenticate": "Basic",
      "access-control-allow-credentials": "true",
    };
    const theirs = {
      ...dropped,
      connection: "x-hop",
      "content-type": "text/html",
      "content-security-policy": "default-src *",
      etag: '"7"',
    };
    const { url, headers } = await prepare((response) =>
      response.writeHead(200, theirs).end("<script></script>"),
    );

    const answer = await send(url, { headers });

    expect(answer.headers).toMatchObject({
      "x-content-type-options": "nosniff",
      "content-type": "text/html",
      etag: '"7"',
    });
    expect(answer.headers["content-security-policy"]).toMatch(/(^|[,;] *)sandbox *($|[,;])/);
    expect(Object.keys(answer.headers).filter((name) => name in dropped)).toEqual([]);
  });
});

describe.concurrent("an origin's secret headers", () => {
  const secret = { "x-origin-token": "hush-hush" };

  async function buy(script, extra) {
    const [api, payer] = await Promise.all([
      stack.listApi(script, { headers: secret }),
      stack.base.newPayer(),
    ]);
    const { headers } = await signPayment(payer, api.terms);
    return { api, answer: await send(`${api.url}/paid`, { headers: { ...headers, ...extra } }) };
  }

  test("reach the origin in place of the buyer's, and the payment does not", async () => {
    const { api } = await buy(undefined, {
      "X-Origin-Token": "mine",
      connection: "keep-alive, x-origin-token",
    });
    expect(api.origin.requests[0].headers).toMatchObject(secret);
    expect(api.origin.requests[0].headers["payment-signature"]).toBeUndefined();
  });

  test("do not come back when the origin repeats them", async () => {
    const { answer } = await buy((response) => response.writeHead(200, secret).end());
    expect(answer.status).toBe(200);
    expect(JSON.stringify(answer.headers)).not.toContain("hush-hush");
  });

  test("cannot be read by TRACE on a route for any method", async () => {
    const api = await stack.listApi(undefined, {
      headers: secret,
      endpoints: [{ method: "ANY", path: "/*", usdPrice: 0 }],
    });
    expect((await send(`${api.url}/x`, { method: "TRACE" })).status).toBeGreaterThanOrEqual(400);
    expect(api.origin.requests).toEqual([]);
  });

  test("do not follow a redirect to another server", async () => {
    const elsewhere = await startOrigin();
    const { answer } = await buy((response) => response.writeHead(302, { location: elsewhere.url }).end());
    expect(answer).toMatchObject({ status: 302, headers: { location: elsewhere.url } });
    expect(elsewhere.requests).toEqual([]);
  });
});

test("the audit passes", () => stack.expectAuditToPass());
