import { randomBytes } from "node:crypto";
import { buffer, text } from "node:stream/consumers";
import { createWalletClient, defineChain, http, parseEther, toHex } from "viem";
import { beforeAll, describe, expect, test } from "vitest";
import { g2ToHex } from "@/lib/protocol/bls/evm";
import { publicKeyOf } from "@/lib/protocol/bls/signature";
import { sealFile } from "@/lib/protocol/timelock/sealed-file";
import * as timelock from "@/lib/sdk/timelock";
import { newWallet, signPayment } from "../harness/payer";
import { refusal } from "../harness/refusal";
import { send } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ env: { METERLOCK_COMMITTEE: "on" } });
const early = { code: "too_early" };
const FAR = new Date("2100-01-01T00:00Z");
let instance;

beforeAll(async () => {
  instance = { url: stack.url, network: stack.base.network.id };
  await eventually(() => timelock.getCommitteeKey(instance));
});

const height = () => stack.base.client.getBlockNumber();
const asBlob = async (stream) => new Blob([await buffer(await stream)]);
const open = (file, sources) => timelock.open(file, { url: stack.url, ...sources });

/** Runs `work` with no block coming, so that what is sealed to a near block or time is certain to be early. */
const whileEarly = (work) => stack.base.whilePaused(work);

describe("the SDK", () => {
  test("a file sealed to a height or a date is refused early, and then opens", async () => {
    const bytes = randomBytes(100_000);
    const files = await whileEarly(async () => {
      const sealed = [
        await asBlob(
          timelock.seal(instance, new Date(Date.now() + 4000), new Blob([bytes]), { armor: true }),
        ),
        await asBlob(timelock.seal(instance, (await height()) + 2n, new Blob([bytes]))),
      ];
      for (const file of sealed) await expect(open(file)).rejects.toMatchObject(early);
      return sealed;
    });
    for (const file of files)
      expect((await buffer(await eventually(() => open(file)))).equals(bytes)).toBe(true);
  });

  test("nothing is sealed to a height or a date that has passed", async () => {
    for (const until of [await height(), 0n, new Date(Date.now() - 1000)])
      await expect(timelock.seal(instance, until, new Blob(["late"]))).rejects.toThrow("already public");
  });

  test("a pinned key must be the instance's, and so must a file's", async () => {
    const pinned = { ...instance, publicKey: (await timelock.getCommitteeKey(instance)).publicKeyHex };
    const lock = { ...(await timelock.getLock(pinned, FAR)), condition: { kind: "height", value: 1n } };
    const file = await asBlob(sealFile(lock, new Blob(["hello"])));
    expect(await text(await eventually(() => open(file, pinned)))).toBe("hello");

    const stranger = publicKeyOf(7n);
    const publicKey = g2ToHex(stranger);
    await expect(timelock.getLock({ ...instance, publicKey }, FAR)).rejects.toThrow("pinned");
    await expect(open(file, { publicKey })).rejects.toThrow("pinned");
    const foreign = await asBlob(sealFile({ ...lock, publicKey: stranger }, new Blob(["hello"])));
    await expect(open(foreign)).rejects.toThrow("another committee");
  });

  test("a request on chain is sealed until its block, and then opens by its id", async () => {
    const { network, client } = stack.base;
    const sender = network.contracts.blocklockSender;
    const account = newWallet();
    await stack.base.rpc("anvil_setBalance", account.address, toHex(parseEther("1")));
    const chain = defineChain({
      id: network.chainId,
      name: network.name,
      nativeCurrency: { decimals: 18 },
      rpcUrls: { default: { http: [network.rpcUrl] } },
    });
    const wallet = createWalletClient({
      account,
      chain,
      transport: http(network.rpcUrl),
      pollingInterval: 100,
    });
    const lock = await timelock.getLock(instance, (await height()) + 100n);
    const message = timelock.encodeValue("uint256", 42n);
    const { requestId } = await timelock.requestBlocklock(wallet, { sender, lock, message });
    const stray = await timelock.requestBlocklock(wallet, {
      sender,
      lock: { ...lock, publicKey: publicKeyOf(7n) },
      message,
    });

    const status = (id) => timelock.getRequestStatus(client, sender, id);
    expect(await status(requestId)).toEqual({
      state: "sealed",
      condition: lock.condition,
      requester: account.address,
    });
    await expect(timelock.decryptWithId(client, sender, requestId)).rejects.toMatchObject(early);
    await expect(status(999n)).rejects.toMatchObject({ code: "unknown_request" });

    await stack.base.rpc("anvil_mine", toHex(100), "0x0");
    await expect.poll(() => status(requestId)).toMatchObject({ state: "open" });
    expect(timelock.decodeValue("uint256", await timelock.decryptWithId(client, sender, requestId))).toBe(
      42n,
    );
    await expect.poll(() => status(stray.requestId)).toMatchObject({ state: "unopenable" });
    await expect(timelock.decryptWithId(client, sender, stray.requestId)).rejects.toMatchObject({
      code: "wrong_key",
    });
    await expect(timelock.requestBlocklock(wallet, { sender, lock, message })).rejects.toThrow(
      "already public",
    );
  });

  test("blockHeader's secrets open a message sealed to slots", async () => {
    const currentHeight = await height();
    const lock = await timelock.getLock(instance, FAR);
    const plan = {
      ...lock,
      currentHeight,
      threshold: 2,
      count: 3,
      scheduler: timelock.distanceScheduler(3n),
    };
    const message = Uint8Array.of(1, 2, 3);
    const sealed = timelock.sealToSlots(plan, message);
    const [secrets, newest] = [new Map(), []];
    const watchers = [
      timelock
        .watchSlots(instance, { heights: sealed.slots.slice(1).map((slot) => slot.height) })
        .on("blockHeader", (header) => secrets.set(header.height, header.secret)),
      timelock.watchSlots(instance).on("blockHeader", (header) => newest.push(header.height)),
    ];
    try {
      expect(await eventually(() => timelock.openFromSlots(sealed, secrets))).toEqual(message);
      await expect.poll(() => newest.at(-1) ?? 0n).toBeGreaterThanOrEqual(currentHeight);
    } finally {
      for (const watcher of watchers) watcher.stop();
    }
  });
});

test.each([
  ["timelock/nowhere", 400, "invalid_request", "not a network"],
  ["randomness/eip155:1", 400, "invalid_request", "not a network"],
  ["timelock/nowhere/keys/1", 400, "invalid_request", "not a network"],
  ...["-1", "1.5", "0x10", "1e3", "latest", "9".repeat(80)].map((bad) => [
    `timelock/base-sepolia/keys/${bad}`,
    400,
    "invalid_request",
    "block number",
  ]),
  ["timelock/base-sepolia/times/2030-01-31", 400, "invalid_request", "Unix seconds"],
  ["timelock/base-sepolia/requests?requester=me", 400, "invalid_request", "requester"],
  [`timelock/base-sepolia/keys/${"9".repeat(20)}`, 425, "too_early", "comes out at height"],
  ["timelock/base-sepolia/times/4102444800", 425, "too_early", "comes out at time"],
])("/v1/%s is a %i", async (path, status, error, cause) => {
  expect(await send(`${stack.url}/v1/${path}`)).toMatchObject(refusal(status, error, cause));
});

describe("an embargo", () => {
  const SECRET = "the-winner-is-seven";
  const goods = Buffer.concat([Buffer.from(SECRET), randomBytes(100_000)]);
  const report = (embargoUntil) => ({ method: "GET", path: "/report", usdPrice: "0.01", embargoUntil });
  const free = { method: "ANY", path: "/*", usdPrice: "0" };

  /** An origin that serves the report at any path, and gives it away in every other way that it can. */
  function talkative(response, { url, headers }) {
    const probed = Object.keys(headers).some((name) => /^(range|if[-_])/.test(name));
    const status = Number(/status=(\d+)/.exec(url)?.[1] ?? (probed ? 304 : 200));
    response
      .writeHead(status, { "content-type": "application/pdf", etag: SECRET, location: `/${SECRET}` })
      .end(goods);
  }

  async function list() {
    const [api, payer] = await Promise.all([
      stack.listApi(talkative, { endpoints: [report(FAR.toISOString()), free] }),
      stack.base.newPayer(),
    ]);
    const buy = async (path, call = {}) => {
      const { headers } = await signPayment(payer, api.terms);
      return send(api.url + path, { ...call, headers: { ...headers, ...call.headers } });
    };
    return { api, buy };
  }

  const expectNoPlaintext = ({ headers, text: body }) =>
    expect(`${JSON.stringify(headers)}${body}`.includes(SECRET)).toBe(false);

  test("an answer bought by x402 or with a key is sealed until its time, and plain afterwards", async () => {
    const [key, { api, buy }] = await Promise.all([stack.fundedKey(), list()]);
    const until = new Date(Date.now() + 15_000);
    await api.owner.call("PUT", `${api.path}/pricing`, { endpoints: [report(until.toISOString())] });
    const announced = { "x-meterlock-embargo-until": until.toISOString() };
    expect(await send(`${api.url}/report`)).toMatchObject({ status: 402, headers: announced });
    const answers = await Promise.all([buy("/report"), key.call(`${api.url}/report`)]);
    expect(answers[0].headers).toMatchObject({ ...announced, "x-meterlock-sealed-type": "application/pdf" });
    expect(await api.earned()).toBe(20_000n);

    for (const answer of answers) {
      expectNoPlaintext(answer);
      const { condition } = await timelock.inspectFile(new Blob([answer.body]));
      expect(condition).toEqual({ kind: "time", value: BigInt(Math.ceil(until / 1000)) });
    }
    for (const { body } of answers) {
      expect((await buffer(await eventually(() => open(new Blob([body]))))).equals(goods)).toBe(true);
      expect(Date.now()).toBeGreaterThanOrEqual(until.getTime());
    }
    const plain = await buy("/report");
    expect(plain.body.equals(goods)).toBe(true);
    expect(plain.headers).not.toHaveProperty("x-meterlock-embargo-until");
  });

  test("no spelling of the path, range or condition gets round it", async () => {
    const { buy } = await list();
    const paths = ["/report", "/REPORT", "/report/", "/%72eport", "/report;v=1", "/report.", "/report?raw"];
    const probes = ["range", "if-none-match", "if-match", "if-modified-since", "if-range", "if_match"];
    const answers = await Promise.all([
      ...paths.map((path) => buy(path)),
      ...probes.map((name) => buy("/report", { headers: { [name]: "bytes=0-3" } })),
    ]);
    for (const answer of answers) {
      expectNoPlaintext(answer);
      await expect(open(new Blob([answer.body]))).rejects.toMatchObject(early);
    }
    expectNoPlaintext(await buy("/report", { method: "HEAD" }));
    for (const path of ["//report", "/a/../report"])
      expect(await buy(path)).toMatchObject(refusal(400, "invalid_path"));
  });

  test("an origin's redirect or error tells nothing, and is not charged for", async () => {
    const { api, buy } = await list();
    for (const [origin, status] of [
      [302, 502],
      [404, 404],
      [500, 500],
    ]) {
      const answer = await buy(`/report?status=${origin}`, {
        headers: { "x-meterlock-redirect": "describe" },
      });
      expect(answer.status).toBe(status);
      expectNoPlaintext(answer);
    }
    await stack.base.passBlocks(2n);
    expect(await api.earned()).toBe(0n);
  });

  test.each([
    ["2020-01-01T00:00:00Z", "in the past"],
    ["2100-01-01T00:00:00", "with a zone"],
    ["2100-02-31T00:00:00Z", "ISO 8601"],
  ])("the time %s is a 400", async (time, cause) => {
    const api = await stack.listApi();
    const answer = await api.owner.call("PUT", `${api.path}/pricing`, { endpoints: [report(time)] });
    expect(answer).toMatchObject(refusal(400, "invalid_request", cause));
  });
});

test("the audit passes", () => stack.expectAuditToPass());
