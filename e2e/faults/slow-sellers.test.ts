import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { proxyUrl } from "../harness/metered-key";
import { gate, startOrigin } from "../harness/origin";
import { signPayment } from "../harness/payer";
import { startSeller } from "../harness/seller";
import { open, send } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack();

/** Writes `text` ten times a second until the other side hangs up, which is when it resolves. */
function drip(stream, text) {
  const timer = setInterval(() => stream.write(text), 100);
  return new Promise((resolve) => stream.once("close", resolve)).then(() => clearInterval(timer));
}

describe.concurrent("a seller", () => {
  test("that drips its headers behind the paywall times out, and is not paid", async () => {
    const letGo = gate();
    const script = ({ socket }) => (
      socket.write("HTTP/1.1 200 OK\r\nx-slow: "),
      drip(socket, "z").then(letGo.open)
    );
    const [api, payer] = await Promise.all([
      stack.listApi(script, { timeoutSeconds: 1 }),
      stack.base.newPayer(),
    ]);
    const { headers } = await signPayment(payer, api.terms);

    expect(await send(`${api.url}/paid`, { headers })).toMatchObject({
      status: 504,
      json: { error: "upstream_timeout" },
    });
    await letGo.opened;
    await stack.base.passBlocks();
    expect(await api.earned()).toBe(0n);
  });

  test("that drips its offer is given up on, and nothing is signed", async () => {
    const letGo = gate();
    const origin = await startOrigin((response) => drip(response.writeHead(402), " ").then(letGo.open));
    const key = await stack.fundedKey();

    expect(await key.call(origin.url)).toMatchObject({
      status: 502,
      json: { error: "invalid_payment_requirements" },
    });
    await letGo.opened;
    expect(await key.usage()).toMatchObject({ spentUsd: 0, heldUsd: 0 });
  });

  test("that takes the payment and hangs is recorded as paid, and let go with the caller", async () => {
    const [letGo, caller] = [gate(), new AbortController()];
    const paid = (response, sale) => (response.on("close", letGo.open), sale.settle());
    const [key, seller] = await Promise.all([stack.fundedKey(), startSeller({ chains: [stack.base], paid })]);

    const call = key.call(seller.url, { signal: caller.signal });
    await eventually(async () => expect(await key.usage()).toMatchObject({ spentUsd: 0.01, heldUsd: 0 }));
    caller.abort();
    await expect(call).rejects.toThrow(/aborted/);
    await letGo.opened;
    expect(seller.payments).toHaveLength(1);
  });

  test("whose paid answer never ends is passed on as it comes, paid once, and holds up no other call", async () => {
    const letGo = gate();
    const paid = (response, sale) => sale.settle().then(() => drip(response, "z").then(letGo.open));
    const [key, endless, honest] = await Promise.all([
      stack.fundedKey(),
      startSeller({ chains: [stack.base], paid }),
      startSeller({ chains: [stack.base] }),
    ]);

    const answer = await open(proxyUrl(stack.url, endless.url), { headers: key.headers });
    expect(String((await once(answer, "data"))[0])).toMatch(/^z+$/);
    expect((await key.call(honest.url)).status).toBe(200);
    await eventually(async () => expect(await key.usage()).toMatchObject({ spentUsd: 0.02, heldUsd: 0 }));
    answer.destroy();
    await letGo.opened;
    expect(await stack.base.balanceOf(endless.payTo)).toBe(10_000n);
  });
});

test("the audit passes", () => stack.expectAuditToPass());
