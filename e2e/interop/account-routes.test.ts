import { privateKeyToAddress } from "viem/accounts";
import { describe, expect, test } from "vitest";
import { signIn } from "../harness/account";
import { linkAgent, mintToken } from "../harness/agent";
import { createKey } from "../harness/metered-key";
import { startOrigin } from "../harness/origin";
import { newAddress } from "../harness/payer";
import { refusal } from "../harness/refusal";
import { startSeller } from "../harness/seller";
import { send, tally } from "../harness/send";
import { eventually, useStack } from "../harness/stack";
import { enableTotp, totpCode } from "../harness/totp";

const stack = useStack();

const actionsOf = async (account) => (await account.call("GET", "/v1/audit-log")).json.actions;

describe.concurrent("exporting a private key", () => {
  async function prepare() {
    const key = await createKey(stack.url);
    return {
      key,
      ...(await enableTotp(key.owner)),
      exportWith: (code) => key.owner.call("POST", `${key.path}/export-key`, { code }),
    };
  }

  test("needs two-factor codes that have been confirmed", async () => {
    const { owner, path } = await createKey(stack.url);
    const { secret, otpauthUrl } = (await owner.call("POST", "/v1/totp/setup")).json;

    expect(new URL(otpauthUrl).searchParams.get("secret")).toBe(secret);
    expect(await owner.call("POST", "/v1/totp/confirm", { code: totpCode(secret, 5) })).toMatchObject(
      refusal(403, "invalid_code"),
    );
    expect(await owner.call("POST", `${path}/export-key`, { code: totpCode(secret) })).toMatchObject(
      refusal(403, "totp_required"),
    );
  });

  test("gives the wallet's real key for a code that works once, and logs each try", async () => {
    const { key, secret, usedCode, exportWith } = await prepare();
    const code = totpCode(secret, 1);
    expect(await exportWith(usedCode)).toMatchObject(refusal(403, "invalid_code"));

    const { json, headers } = await exportWith(`${code.slice(0, 3)} ${code.slice(3)}`);

    const { privateKey } = json.wallets.evm;
    expect([privateKeyToAddress(privateKey), headers["cache-control"]]).toEqual([key.address, "no-store"]);
    expect(await exportWith(code)).toMatchObject(refusal(403, "invalid_code"));
    expect((await key.owner.call("GET", key.path)).json.exportedAt).not.toBeNull();
    const refused = { action: "key.export_refused", subject: key.id, detail: "invalid_code" };
    expect((await actionsOf(key.owner)).slice(0, 3)).toMatchObject([
      refused,
      { action: "key.export", subject: key.id },
      refused,
    ]);
    const kept = JSON.stringify(await stack.sql("select * from totp_secrets")) + stack.instance.logs();
    for (const text of [secret, privateKey.slice(2)]) expect(kept).not.toContain(text);
  });

  test.each(["TOTP", "recovery"])("a %s code sent five times at once works once", async (kind) => {
    const { secret, recoveryCodes, exportWith } = await prepare();
    const code = kind === "TOTP" ? totpCode(secret, 1) : recoveryCodes[0].toUpperCase();

    expect(tally(await Promise.all(Array(5).fill(code).map(exportWith)))).toEqual({ 200: 1, 403: 4 });
  });

  test("five wrong tries, in parallel too, shut out even the right code for a while", async () => {
    const { key, secret, recoveryCodes, exportWith } = await prepare();

    expect(tally(await Promise.all(Array(20).fill(totpCode(secret, 9)).map(exportWith)))).toEqual({
      403: 5,
      429: 15,
    });

    const locked = await exportWith(recoveryCodes[0]);
    expect(locked).toMatchObject(refusal(429, "rate_limited"));
    expect(Number(locked.headers["retry-after"])).toBeGreaterThan(600);
    expect((await key.owner.call("POST", "/v1/totp/disable", { code: recoveryCodes[0] })).status).toBe(429);
    await stack.sql("update totp_secrets set tries_reset_at = now() where account = $1", key.owner.address);
    expect((await exportWith(recoveryCodes[0])).status).toBe(200);
  });

  test("codes are replaced or turned off only with a code, and the old ones then stop", async () => {
    const { key, recoveryCodes, exportWith } = await prepare();
    const post = (path, code) => key.owner.call("POST", `/v1/totp/${path}`, { code });
    expect(await key.owner.call("POST", "/v1/totp/setup")).toMatchObject(refusal(409, "totp_enabled"));
    expect([(await post("disable", "")).status, (await post("recovery-codes", "guess")).status]).toEqual([
      403, 403,
    ]);

    const fresh = (await post("recovery-codes", recoveryCodes[0])).json.recoveryCodes;

    expect([(await exportWith(recoveryCodes[1])).status, (await exportWith(fresh[0])).status]).toEqual([
      403, 200,
    ]);
    expect((await key.owner.call("GET", "/v1/totp")).json).toEqual({ enabled: true, recoveryCodesLeft: 9 });
    expect((await post("disable", fresh[1])).json).toEqual({ enabled: false, recoveryCodesLeft: 0 });
    expect(await exportWith(fresh[2])).toMatchObject(refusal(403, "totp_required"));
  });
});

describe.concurrent("credentials", () => {
  test("a rotated key keeps its wallet, limits and agents, and its old secret stops", async () => {
    const [key, token, origin] = await Promise.all([
      createKey(stack.url, { maxPerPeriodUsd: 3 }),
      mintToken(stack.base),
      startOrigin(),
    ]);
    const agent = await linkAgent(stack.url, key, token);

    const { json } = await key.owner.call("POST", `/metered/keys/${key.apiKey}/rotate`);

    expect(json).toMatchObject({
      id: key.id,
      maxPerPeriodUsd: 3,
      wallets: { evm: { address: key.address } },
    });
    const answers = [
      await key.call(origin.url),
      await key.call(origin.url, { headers: { "x-api-key": json.apiKey } }),
      await agent.call(origin.url),
    ];
    expect(answers.map(({ status }) => status)).toEqual([401, 200, 200]);
    expect((await actionsOf(key.owner))[0]).toMatchObject({ action: "key.rotate", subject: key.id });
    await key.owner.call("DELETE", key.path);
    expect(await key.owner.call("POST", `${key.path}/rotate`)).toMatchObject(refusal(409, "key_revoked"));
  });

  test("a session ends another, or all the others", async () => {
    const first = await signIn(stack.url);
    const [second, third] = [await signIn(stack.url, first.wallet), await signIn(stack.url, first.wallet)];
    const alive = () =>
      Promise.all(
        [first, second, third].map(async (one) => (await one.call("GET", "/v1/auth/session")).status),
      );
    const { sessions } = (await first.call("GET", "/v1/sessions")).json;
    expect(sessions.map(({ current }) => current)).toEqual([false, false, true]);

    await first.call("DELETE", `/v1/sessions/${sessions[0].id}`);
    expect(await alive()).toEqual([200, 200, 401]);
    expect((await first.call("DELETE", "/v1/sessions")).json).toEqual({ ended: 1 });
    expect(await alive()).toEqual([200, 401, 401]);
  });

  test("a service key manages the account until it is revoked, and is never an admin", async () => {
    const admin = await stack.signInAsAdmin();
    const { id, key } = (await admin.call("POST", "/v1/service-keys", { label: "CI" })).json;
    const headers = { "x-service-key": key };

    expect((await send(`${stack.url}/metered/register`, { headers, json: {} })).status).toBe(201);
    expect((await send(`${stack.url}/v1/admin/switches`, { headers })).status).toBe(403);
    expect((await actionsOf(admin))[0]).toMatchObject({ action: "key.create", via: "service_key" });
    const listed = await admin.call("GET", "/v1/service-keys");
    expect(listed.json.keys).toMatchObject([{ id, label: "CI", lastUsedAt: expect.any(String) }]);
    expect(listed.text).not.toContain(key);

    await admin.call("DELETE", `/v1/service-keys/${id}`);
    expect((await send(`${stack.url}/metered/keys`, { headers })).status).toBe(401);
  });
});

describe("an admin", () => {
  async function prepare() {
    const [admin, key, token, seller] = await Promise.all([
      stack.signInAsAdmin(),
      stack.fundedKey(),
      mintToken(stack.base),
      startSeller({ chains: [stack.base] }),
    ]);
    return { admin, key, seller, agent: await linkAgent(stack.url, key, token, { feedback: false }) };
  }

  test("pauses and revokes any account's agent, and its owner cannot undo that", async () => {
    const { admin, key, seller, agent } = await prepare();
    const path = `/v1/admin${agent.path}`;
    expect(
      (await admin.call("GET", `/v1/admin/agent-keys?account=${key.owner.address.toLowerCase()}`)).json.keys,
    ).toMatchObject([{ id: agent.id }]);

    await admin.call("PATCH", path, { paused: true });
    await key.owner.call("PATCH", agent.path, { paused: false });
    expect(await agent.call(seller.url)).toMatchObject(refusal(403, "key_paused", /admin/));
    await admin.call("PATCH", path, { paused: false });
    expect((await agent.call(seller.url)).status).toBe(200);
    await admin.call("DELETE", path);
    expect((await agent.call(seller.url)).status).toBe(401);

    const { actions } = (await admin.call("GET", "/v1/admin/audit-log?action=admin.pause_agent")).json;
    expect(actions).toMatchObject(
      ["paused: false", "paused: true"].map((detail) => ({
        account: admin.address,
        subject: agent.id,
        detail,
      })),
    );
    expect(
      (await admin.call("GET", `/v1/admin/audit-log?account=${key.owner.address}`)).json.actions,
    ).toEqual(await actionsOf(key.owner));
    await expect(stack.sql("delete from action_log")).rejects.toThrow(/./);
  });

  test("stops all spending, while owners can still withdraw", async () => {
    const { admin, key, seller, agent } = await prepare();

    await admin.call("PATCH", "/v1/admin/switches", { spendingStopped: true });

    for (const spender of [key, agent])
      expect(await spender.call(seller.url)).toMatchObject(refusal(403, "spending_stopped"));
    expect(seller.payments).toEqual([]);
    expect((await send(`${stack.url}/v1/instance`)).json.spendingStopped).toBe(true);
    expect(
      (
        await key.owner.call("POST", `${key.path}/withdraw`, {
          network: "base-sepolia",
          to: newAddress(),
          amountUsd: 0.5,
        })
      ).status,
    ).toBe(200);
    expect((await admin.call("PATCH", "/v1/admin/switches", { spendingStopped: false })).json).toEqual({
      spendingStopped: false,
      feedbackStopped: false,
    });
    expect((await agent.call(seller.url)).status).toBe(200);
  });

  test("sees the relayer's gas as the chain does", async () => {
    const address = privateKeyToAddress(stack.instance.config.relayerKey);

    const { relayers } = (await (await stack.signInAsAdmin()).call("GET", "/v1/admin/relayers")).json;

    const balance = String(await stack.fuji.client.getBalance({ address }));
    expect(relayers).toMatchObject([
      { network: "eip155:84532" },
      { network: "eip155:43113", address, balance, reachable: true },
    ]);
  });

  test("sees a job that has run out of attempts, and runs it again", async () => {
    const admin = await stack.signInAsAdmin();
    const jobs = async () => (await admin.call("GET", "/v1/admin/jobs")).json;
    const [{ id }] = await stack.sql(
      "select id from graphile_worker.add_job('forget_webhook_deliveries', run_at => now() + interval '1 day')",
    );
    await stack.sql("select graphile_worker.permanently_fail_jobs(array[$1::bigint], 'It broke.')", id);
    expect(await jobs()).toMatchObject({
      counts: { failed: 1 },
      jobs: expect.arrayContaining([
        expect.objectContaining({ id, state: "failed", lastError: "It broke." }),
      ]),
    });

    expect((await admin.call("POST", `/v1/admin/jobs/${id}/retry`)).status).toBe(200);

    await eventually(async () => expect((await jobs()).jobs).toEqual([]));
    for (const gone of [id, "x", "9".repeat(30)])
      expect((await admin.call("POST", `/v1/admin/jobs/${gone}/retry`)).status).toBe(404);
  });
});
