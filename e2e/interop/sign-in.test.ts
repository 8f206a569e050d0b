import { hashMessage } from "viem";
import { describe, expect, test } from "vitest";
import { signIn, signInMessage } from "../harness/account";
import { newWallet } from "../harness/payer";
import { send, tally } from "../harness/send";
import { newSmartWallet } from "../harness/smart-wallet";
import { useStack } from "../harness/stack";

const stack = useStack({ replica: true });

async function credentials(wallet, changes, signer = wallet) {
  const message = await signInMessage(stack.url, wallet.address, changes);
  return { message, signature: await signer.sign({ hash: hashMessage(message) }) };
}

const login = (json, url = stack.url) => send(`${url}/v1/auth/login`, { json });
const session = (token, url = stack.url) =>
  send(`${url}/v1/auth/session`, { headers: { authorization: `Bearer ${token}` } });

function expectRefusal(answer, cause) {
  expect([400, 401], answer.text).toContain(answer.status);
  expect(answer.json.message).toMatch(cause);
  expect(answer.json.token).toBeUndefined();
}

describe.concurrent("sign-in", () => {
  test("gives a session that every replica knows, and no cookie", async () => {
    const wallet = newWallet();
    const answer = await login(await credentials(wallet));

    expect(answer).toMatchObject({ status: 200, json: { address: wallet.address, admin: false } });
    expect(answer.headers["set-cookie"]).toBeUndefined();
    expect((await session(answer.json.token, stack.replicaUrl)).json).toEqual({
      address: wallet.address,
      admin: false,
    });
  });

  test("logging out ends the session on every replica", async () => {
    const account = await signIn(stack.url);
    expect((await session(account.token, stack.replicaUrl)).status).toBe(200);
    expect((await account.call("POST", "/v1/auth/logout")).status).toBeLessThan(300);
    expect((await session(account.token, stack.replicaUrl)).status).toBe(401);
  });

  test("a nonce works once, even when sent to two replicas at once", async () => {
    const json = await credentials(newWallet());
    const answers = await Promise.all(
      Array.from({ length: 10 }, (_, i) => login(json, stack.spread(stack.url, i))),
    );

    expect(tally(answers)[200]).toBe(1);
    expectRefusal(await login(json), /nonce/i);
  });

  test.each([
    ["a nonce that was never issued", { nonce: "0123456789abcdef" }, /nonce/i],
    ["another domain", { domain: "localhost:1" }, /domain/i],
    ["another URI", { uri: "http://localhost:1" }, /uri/i],
    ["a chain that is not configured", { chainId: 1 }, /chain/i],
    ["an expired message", { expirationTime: new Date(Date.now() - 600_000) }, /expired/i],
    ["a message that is not valid yet", { notBefore: new Date(Date.now() + 3_600_000) }, /yet|before/i],
  ])("refuses %s", async (_, changes, cause) => {
    expectRefusal(await login(await credentials(newWallet(), changes)), cause);
  });

  test("refuses a URI that only starts like the origin", async () => {
    const uri = `${stack.instance.config.origin}@127.0.0.2`;
    expectRefusal(await login(await credentials(newWallet(), { uri })), /uri/i);
  });

  test("the Host header does not choose the domain", async () => {
    const json = await credentials(newWallet(), { domain: "localhost:1", uri: "http://localhost:1" });
    expectRefusal(
      await send(`${stack.url}/v1/auth/login`, { json, headers: { host: "localhost:1" } }),
      /domain|uri/i,
    );
  });

  test("refuses another wallet's signature", async () => {
    expectRefusal(await login(await credentials(newWallet(), {}, newWallet())), /sign/i);
  });

  test.each([
    ["ERC-1271", true],
    ["ERC-6492", false],
  ])("an %s wallet signs in, by its owner's signature only", async (_, deployed) => {
    const wallet = await newSmartWallet(stack.base, { deployed });
    expectRefusal(await login(await credentials(wallet, {}, newWallet())), /sign/i);
    expect(await login(await credentials(wallet))).toMatchObject({
      status: 200,
      json: { address: wallet.address },
    });
  });

  test.each([
    ["GET", "/v1/auth/session"],
    ["GET", "/v1/apis"],
    ["POST", "/v1/apis"],
    ["GET", "/metered/keys"],
    ["POST", "/metered/register"],
  ])("%s %s needs a session", async (method, path) => {
    for (const headers of [{}, { authorization: "Bearer made-up" }]) {
      const answer = await send(stack.url + path, {
        method,
        headers,
        json: method === "POST" ? {} : undefined,
      });
      expect(answer).toMatchObject({
        status: 401,
        json: { error: expect.any(String), requestId: expect.any(String) },
      });
    }
  });
});
