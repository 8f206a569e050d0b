import { BITE as Theirs } from "@skalenetwork/bite";
import { chromium } from "@playwright/test";
import { encodeRlp } from "ethers";
import { bytesToHex, createPublicClient, http } from "viem";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { decodeCall, keyPosition, parseEnvelope } from "@/lib/protocol/bite/envelope";
import { g2ToBiteHex } from "@/lib/protocol/bite/points";
import { decrypt } from "@/lib/protocol/bite/threshold-cipher";
import { publicKeyOf, randomSecretKey } from "@/lib/protocol/bls/signature";
import {
  BITE,
  BITE_ADDRESS,
  encryptMessage,
  encryptTransaction,
  getCommitteesInfo,
  getDecryptedTransactionData,
} from "@/lib/sdk/bite";
import { launchOptions } from "../browser/chromium";
import { bundleForBrowser } from "../harness/bundle";
import { openAsLibBls } from "../harness/libbls";
import { closeOrigins, startOrigin } from "../harness/origin";

// The node here is a stand-in that answers BITE's two methods with what each test sets.

const HASH = `0x${"12".repeat(32)}`;
const secrets = [randomSecretKey(), randomSecretKey()];
const committeesOf = (epoch, count = 1) =>
  secrets
    .slice(0, count)
    .map((secret, i) => ({ commonBLSPublicKey: g2ToBiteHex(publicKeyOf(secret)), epochId: epoch + i }));
const call = { to: "0x036cbd53842c5426634e7929541ec2318f3dcf7e", data: `0xa9059cbb${"00".repeat(63)}01` };
const failure = (code, words) => ({ name: "BiteError", code, message: expect.stringContaining(words) });

let node, answer;
beforeAll(async () => {
  node = await startOrigin((response, { method }) =>
    response.end(method === "GET" ? "<!doctype html>" : JSON.stringify(answer)),
  );
});
beforeEach(() => void (answer = { result: committeesOf(7) }));
afterAll(closeOrigins);

function openAsOurs(data, epoch, secret) {
  const envelope = parseEnvelope(data);
  return decrypt(envelope.ciphertext, secret, keyPosition(envelope, epoch));
}

describe.each([
  ["one committee", 0, 1],
  ["two committees", 300, 2],
])("with %s", (_, epoch, count) => {
  beforeEach(() => void (answer = { result: committeesOf(epoch, count) }));

  test.each([
    ["SKALE's", Theirs],
    ["our", BITE],
  ])("%s transactions and messages open with our code and under libBLS's rules", async (__, Client) => {
    const client = new Client(node.url);
    const [{ data }, message] = [await client.encryptTransaction(call), await client.encryptMessage("00ff")];
    for (const [i, secret] of secrets.slice(0, count).entries()) {
      expect(decodeCall(openAsOurs(data, epoch + i, secret))).toEqual(call);
      expect(bytesToHex(openAsOurs(message, epoch + i, secret))).toBe("0x00ff");
      expect(openAsLibBls(data, secret, i)).toEqual({ epoch, message: encodeRlp([call.data, call.to]) });
      expect(openAsLibBls(message, secret, i)).toEqual({ epoch, message: "0x00ff" });
    }
  });

  test("both packages give the same shapes", async () => {
    const shape = ({ data, ...rest }) => ({ ...rest, start: data.slice(0, 16), length: data.length });
    const [ours, theirs] = [new BITE(node.url), new Theirs(node.url)];
    const bare = { to: call.to.slice(2), data: "0x" };
    for (const given of [call, bare, { ...call, gasLimit: "0x1234", value: 5n, nonce: 3 }])
      expect(shape(await ours.encryptTransaction(given))).toEqual(
        shape(await theirs.encryptTransaction(given)),
      );
    expect(await ours.getCommitteesInfo()).toEqual(await theirs.getCommitteesInfo());
    expect(shape(await BITE.encryptTransactionWithCommitteeInfo(call, answer.result))).toEqual(
      shape(await Theirs.encryptTransactionWithCommitteeInfo(call, answer.result)),
    );
    answer = { result: call };
    expect(await ours.getDecryptedTransactionData(HASH)).toEqual(
      await theirs.getDecryptedTransactionData(HASH),
    );
    const [asked, askedByThem] = node.requests.slice(-2).map(({ body }) => JSON.parse(body));
    expect(asked).toEqual(askedByThem);
  });
});

test("the stand-in for libBLS refuses a ciphertext whose V was changed", async () => {
  const { data } = await encryptTransaction(call, node.url);
  const at = data.indexOf(bytesToHex(parseEnvelope(data).ciphertext.keys[0].v).slice(2));
  const altered = data.slice(0, at) + (data[at] === "0" ? "1" : "0") + data.slice(at + 1);
  expect(() => openAsLibBls(altered, secrets[0])).toThrow("W does not match");
});

test("a client follows a rotation from one call to the next, and can ask through viem", async () => {
  const client = new BITE(createPublicClient({ transport: http(node.url) }));
  const seen = [];
  for (const result of [committeesOf(7), committeesOf(7, 2), committeesOf(7, 2).slice(1)]) {
    answer = { result };
    const { epoch, ciphertext } = parseEnvelope((await client.encryptTransaction(call)).data);
    seen.push([epoch, ciphertext.keys.length]);
  }
  expect(seen).toEqual([
    [7, 1],
    [7, 2],
    [8, 1],
  ]);
});

test("calldata under its other name is not passed on", async () => {
  const sealed = await encryptTransaction({ ...call, input: call.data }, node.url);
  expect(Object.keys(sealed).sort()).toEqual(["data", "gasLimit", "to"]);
});

test.each([
  ["20-byte address", () => encryptTransaction({ data: "0x" }, node.url)],
  ["20-byte address", () => encryptTransaction(null, node.url)],
  ["20-byte address", () => encryptTransaction({ ...call, to: "0x1234" }, node.url)],
  ["encrypted already", () => encryptTransaction({ ...call, to: BITE_ADDRESS }, node.url)],
  ["`data` must be", () => encryptTransaction({ to: call.to }, node.url)],
  ["`data` must be", () => encryptTransaction({ ...call, data: "0x123" }, node.url)],
  ["bytes of hex", () => encryptMessage("hello", node.url)],
  ["bytes of hex", () => encryptMessage("0x", node.url)],
  ["one or two", () => encryptMessage("00", [])],
  ["http://", () => getCommitteesInfo("localhost")],
  ["node's URL", () => getCommitteesInfo(undefined)],
  ["64 hex digits", () => getDecryptedTransactionData(node.url, "0x12")],
])("bad input is refused before the node is asked: %s (%#)", async (words, attempt) => {
  const before = node.requests.length;
  await expect(attempt()).rejects.toMatchObject(failure("invalid_input", words));
  expect(node.requests).toHaveLength(before);
});

test.each([
  ["not_bite", "takes no encrypted", { error: { code: -32_601, message: "Method not found" } }],
  ["refused", "catching up", { error: { code: -32_000, message: "catching up" } }],
  ["invalid_answer", "one or two", { result: [] }],
  ["invalid_answer", "epochId", { result: [{ ...committeesOf(7)[0], epochId: "7" }] }],
  ["invalid_answer", "256 hex digits", { result: [{ epochId: 7, commonBLSPublicKey: "ab" }] }],
  ["invalid_answer", "at infinity", { result: [{ epochId: 7, commonBLSPublicKey: "0".repeat(256) }] }],
  ["invalid_answer", "off the curve", { result: [{ epochId: 7, commonBLSPublicKey: "1".repeat(256) }] }],
])("a node's answer is named, and its URL's path is not: %s, %s", async (code, words, given) => {
  answer = given;
  const url = `${node.url}/provider-key`;
  for (const endpoint of [url, createPublicClient({ transport: http(url, { retryCount: 0 }) })]) {
    const error = await encryptTransaction(call, endpoint).catch((thrown) => thrown);
    expect(error).toMatchObject(failure(code, words));
    expect(error.message).not.toContain("provider-key");
  }
});

test("a server that is no node, or is gone, is unreachable", async () => {
  const other = await startOrigin((response) => response.writeHead(502).end("Bad gateway"));
  await expect(getCommitteesInfo(other.url)).rejects.toMatchObject(failure("unreachable", "answered 502"));
  await other.close();
  await expect(getCommitteesInfo(other.url)).rejects.toMatchObject(failure("unreachable", "No node"));
});

test("a transaction that the node has not opened is refused", async () => {
  answer = { result: null };
  await expect(getDecryptedTransactionData(node.url, HASH)).rejects.toMatchObject(failure("refused", HASH));
});

test("it encrypts in a browser", async () => {
  const { code } = await bundleForBrowser('import { BITE } from "@/lib/sdk/bite"; window.BITE = BITE;');
  const browser = await chromium.launch(await launchOptions());
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(node.url);
  await page.addScriptTag({ content: code, type: "module" });
  await page.waitForFunction("window.BITE");
  const { data } = await page.evaluate(
    (given) => new window.BITE(location.origin).encryptTransaction(given),
    call,
  );
  expect(openAsLibBls(data, secrets[0]).message).toBe(encodeRlp([call.data, call.to]));
});
