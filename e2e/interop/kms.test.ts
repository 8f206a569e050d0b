import { readFileSync } from "node:fs";
import { generatePrivateKey } from "viem/accounts";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { keyId } from "@/lib/core/vault/key-id";
import { startAwsKms } from "../harness/aws-kms";
import { startAzureKeyVault } from "../harness/azure-key-vault";
import { buildProduct, serverBundle } from "../harness/build";
import { runCommand } from "../harness/run-command";

const services = {};
beforeAll(async () => {
  await buildProduct({ pages: false });
  Object.assign(services, { aws: await startAwsKms(), azure: await startAzureKeyVault() });
});
afterEach(() => {
  for (const service of Object.values(services)) Object.assign(service, { fault: undefined, calls: [] });
});
afterAll(() => Promise.all(Object.values(services).map((service) => service.close())));

/** Every run has both stand-ins' addresses, so that no SDK is left with a default. */
const masterKey = (args, changes = {}) =>
  runCommand(process.execPath, [serverBundle, "master-key", ...args], {
    env: { ...services.aws.env, ...services.azure.env, ...changes },
  });
const refused = (cause) => ({ code: 1, stdout: "", stderr: expect.stringMatching(cause) });
const idOf = ({ stdout, stderr }) => stdout.split(":")[1] ?? stderr;

test("one key goes from plain to AWS, to Azure and back, by the documented calls, and is never shown", async () => {
  const { aws, azure } = services;
  const plain = generatePrivateKey();
  const wrap = (key, by) => masterKey(["wrap", by.keyName], { METERLOCK_MASTER_KEY: key });
  const inAws = await wrap(plain, aws);
  const context = { application: "meterlock", masterKey: keyId(plain) };
  expect(aws.calls).toEqual(["Encrypt", "Decrypt"].map((action) => ({ action, context })));

  const inAzure = await wrap(inAws.stdout, azure);
  expect(azure.calls.slice(0, 5)).toEqual([
    "key 401",
    "openid-configuration 200",
    "token 200",
    "key 200",
    "wrapkey 200",
  ]);
  const back = await wrap(inAzure.stdout, aws);
  expect(azure.calls.at(-1)).toBe("unwrapkey 200");
  expect([inAws, inAzure, back].map(idOf)).toEqual(Array(3).fill(keyId(plain)));
  expect(JSON.stringify([inAws, inAzure, back])).not.toContain(plain.slice(2));
});

describe.each([
  ["aws", "AWS KMS", "AWS_SECRET_ACCESS_KEY", /InvalidSignature/, /InvalidCiphertext/],
  ["azure", "Azure Key Vault", "AZURE_CLIENT_SECRET", /Invalid client secret/, /holds another key/],
])("%s", (name, title, secretName, wrongSecret, wrongId) => {
  const make = (changes) => masterKey(["new", services[name].keyName], changes);

  test("without credentials, nothing is asked and none are looked for", async () => {
    expect(await make({ [secretName]: "" })).toMatchObject(refused(`${title} needs .*${secretName}`));
    expect(services[name].calls).toEqual([]);
  });

  test("a wrong secret is named as the cause, and not shown", async () => {
    const ran = await make({ [secretName]: "hunter2" });
    expect(ran).toMatchObject(refused(wrongSecret));
    expect(ran.stderr).not.toContain("hunter2");
  });

  test.each([
    ["down", /KMSInternalException|unavailable/],
    ["disabled", /is disabled/],
  ])("no key is printed while it is %s", async (fault, cause) => {
    services[name].fault = fault;
    const ran = await make();
    expect(ran).toMatchObject(refused(cause));
    expect(ran.stderr).toMatch(new RegExp(`^${title} did not wrap [^\n]*\n$`));
  });

  test("a line with another key's id does not open", async () => {
    const made = await make();
    const METERLOCK_MASTER_KEY = made.stdout.replace(idOf(made), "0".repeat(12));
    expect(await masterKey(["wrap", services[name].keyName], { METERLOCK_MASTER_KEY })).toMatchObject(
      refused(wrongId),
    );
  });
});

test("a vault that challenges for another resource is given no token", async () => {
  const { azure } = services;
  azure.fault = "foreign challenge";
  expect(await masterKey(["new", azure.keyName])).toMatchObject(
    refused(/does not match the requested domain/),
  );
  expect(azure.calls).toEqual(["key 401"]);
});

test("a KMS that takes no connection is not mistaken for the database", async () => {
  const gone = await startAwsKms();
  await gone.close();
  expect(await masterKey(["new", gone.keyName], gone.env)).toMatchObject(refused(/^AWS KMS .*ECONNREFUSED/));
});

test("an alias, a URL with no version, a cut line and a wrong action are explained", async () => {
  const { aws, azure } = services;
  for (const name of [aws.keyName.replace(":key/", ":alias/"), azure.keyName.slice(0, -33)])
    expect(await masterKey(["new", name])).toMatchObject(refused(/not an alias.*<version>/));
  expect(await masterKey(["wrap", aws.keyName], { METERLOCK_MASTER_KEY: "wrapped:12" })).toMatchObject(
    refused(/whole line/),
  );
  expect(await masterKey(["turn"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("status or rotate"),
  });
  expect([aws.calls, azure.calls]).toEqual([[], []]);
});

test("the SDKs are loaded on demand", () => {
  const imports = readFileSync(serverBundle, "utf8").match(/(from |import\()"@(aws-sdk|azure)\//g);
  expect(imports.map((text) => text.slice(0, 6))).toEqual(Array(3).fill("import"));
});
