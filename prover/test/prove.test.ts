import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "@playwright/test";
import { groth16 } from "snarkjs";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { launchOptions } from "@/e2e/browser/chromium";
import { runCommand } from "@/e2e/harness/run-command";
import { buildCircuit, circuitFolder } from "@/lib/cli/bootstrap/build-circuit.mjs";
import { root } from "@/lib/cli/bootstrap/checkout.mjs";
import { FIELD } from "@/lib/protocol/shielded/field";
import { FEED_DEPTH } from "@/lib/protocol/shielded/feed";
import { hasContributions, isDevelopmentKey, parseVerifyingKey } from "@/lib/protocol/shielded/verifying-key";
import { withCurve } from "../curve.mjs";
import { prove } from "../index.mjs";
import { privateInput, spendInput } from "./spend-input";

const PUBLIC = ["nullifier", "changeCommitment", "amount", "stateRoot", "associationRoot", "context"];
const given = privateInput(FEED_DEPTH);
// The association tree is shallower than the circuit, as a real one is.
const input = spendInput({
  ...given,
  associationSiblings: given.associationSiblings.map((sibling, level) => (level < 3 ? sibling : 0n)),
});

const WORKER_HEADERS = {
  "content-type": "text/javascript",
  "content-security-policy":
    "default-src 'none'; script-src 'wasm-unsafe-eval'; worker-src blob:; connect-src 'self'",
};
const read = (name) => readFileSync(join(circuitFolder, name));
const server = createServer((request, response) => {
  if (request.url === "/") response.end("A page");
  else if (request.url === "/worker.js") response.writeHead(200, WORKER_HEADERS).end(read("worker.js"));
  else if (/^\/spend\.(wasm|zkey)$/.test(request.url)) response.end(read(request.url));
  else response.writeHead(404).end();
});
let url, files, keyFile;

beforeAll(async () => {
  await buildCircuit();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  url = `http://127.0.0.1:${server.address().port}`;
  files = { wasm: read("spend.wasm"), zkey: read("spend.zkey") };
  keyFile = JSON.parse(read("verification_key.json"));
});
afterAll(() => void server.close());

const verify = ({ a, b, c }, signals) =>
  groth16.verify(
    keyFile,
    PUBLIC.map((name) => signals[name]),
    { pi_a: [...a, 1n], pi_b: [...b.map((part) => part.toReversed()), [1n, 0n]], pi_c: [...c, 1n] },
  );

test("a proof from downloaded files verifies, and not with any public input changed", async () => {
  const steps = [];

  const circuit = { wasm: `${url}/spend.wasm`, zkey: new URL("/spend.zkey", url) };
  const proof = await prove(input, circuit, (step) => steps.push(step));

  await withCurve(async () => {
    expect(await verify(proof, input)).toBe(true);
    for (const name of PUBLIC)
      expect(await verify(proof, { ...input, [name]: input[name] + 1n }), name).toBe(false);
  });
  const fractions = (stage) => steps.filter((step) => step.stage === stage).map((step) => step.fraction);
  expect([...new Set(steps.map((step) => step.stage))]).toEqual(["download", "witness", "prove"]);
  expect(fractions("download").at(-1)).toBe(1);
  expect(fractions("prove")).toEqual([0, 0.25, 0.35, 0.45, 0.7, 0.85, 1]);
});

test("in a browser, the worker answers a wrong input with an error, and then a right one with a proof", async () => {
  const browser = await chromium.launch(await launchOptions());
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(url);
  const ask = (signals) =>
    page.evaluate(
      (request) =>
        new Promise((resolve, reject) => {
          const worker = (window.prover ??= new Worker("/worker.js"));
          const answers = [];
          worker.onerror = ({ message }) => reject(new Error(message));
          worker.onmessage = ({ data }) => {
            answers.push(data);
            if (data.type !== "progress") resolve(answers);
          };
          worker.postMessage(request);
        }),
      { input: signals, circuit: { wasm: "/spend.wasm", zkey: "/spend.zkey" } },
    );

  const refused = await ask({ ...input, nullifier: 1n });
  const answers = await ask(input);

  expect(refused.at(-1)).toEqual({ type: "error", message: expect.stringContaining("does not satisfy") });
  expect(answers).toContainEqual({ type: "progress", stage: "prove", fraction: 0.7 });
  expect(await withCurve(() => verify(answers.at(-1).proof, input))).toBe(true);
});

test("bad input and wrong files are refused with their cause", async () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  const refusals = [
    [{ ...input, context: input.context + FIELD }, files, 'input "context" must hold bigints'],
    [{ ...input, stateBits: [0] }, files, 'input "stateBits" must hold bigints'],
    [{ ...input, stateBits: [0n] }, files, "Not enough values for input signal stateBits"],
    [{ ...input, nullifier: 1n }, files, "The input does not satisfy the circuit"],
    [
      input,
      { ...files, zkey: `${url}/gone` },
      `key could not be fetched from ${url}/gone: the answer was 404`,
    ],
    [input, { ...files, wasm: files.zkey }, "The circuit is not a .wasm file"],
    [input, { ...files, zkey: files.zkey.subarray(0, 100_000) }, "The proving key is damaged"],
  ];

  for (const [signals, circuit, cause] of refusals)
    await expect(prove(signals, circuit)).rejects.toThrow(cause);
});

test("the built key carries the development mark, and fits a set-up of 2^14", () => {
  const key = parseVerifyingKey(keyFile);

  expect(isDevelopmentKey(key)).toBe(true);
  expect(hasContributions(key)).toBe(true);
  // The last number of the header, after both primes and the counts of wires.
  expect(files.zkey.readUInt32LE(120)).toBe(2 ** 14);
});

test("a file that is not the circuit's verifying key is refused by its field", () => {
  const past = (2n ** 254n).toString();
  for (const [change, field] of [
    [{ protocol: "plonk" }, "protocol"],
    [{ IC: keyFile.IC.slice(1) }, "IC"],
    [{ vk_alpha_1: [past, "2", "1"] }, "vk_alpha_1.0"],
    [{ vk_alpha_1: ["one", "2", "1"] }, "vk_alpha_1.0"],
    [{ vk_delta_2: undefined }, "vk_delta_2"],
  ])
    expect(() => parseVerifyingKey({ ...keyFile, ...change })).toThrow(`spend circuit (${field}: `);
});

test("the packed package proves twice at once by itself, and then lets Node exit", async () => {
  const project = mkdtempSync(join(tmpdir(), "meterlock-prover-"));
  onTestFinished(() => rmSync(project, { recursive: true, force: true }));
  const succeed = async (command, ...args) => {
    const { code, stdout, stderr } = await runCommand(command, args, { cwd: project });
    expect(code, stderr).toBe(0);
    return stdout.trim();
  };
  writeFileSync(join(project, "package.json"), '{"private": true, "type": "module"}');
  const tarball = await succeed("npm", "pack", "--silent", join(root, "prover"));
  await succeed("npm", "install", "--prefer-offline", "--no-audit", "--no-fund", `./${tarball}`);
  const text = JSON.stringify(input, (_, value) => (typeof value === "bigint" ? `${value}n` : value));
  writeFileSync(
    join(project, "prove.js"),
    `import { readFileSync } from "node:fs";
    import { prove } from "meterlock-prover";
    const read = (kind) => readFileSync(${JSON.stringify(circuitFolder)} + "/spend." + kind);
    const once = () => prove(${text.replace(/"(\d+n)"/g, "$1")}, { wasm: read("wasm"), zkey: read("zkey") });
    console.log(JSON.stringify(await Promise.all([once(), once()]), (_, v) => typeof v === "bigint" ? String(v) : v));`,
  );

  const proofs = JSON.parse(await succeed(process.execPath, "prove.js"));

  expect(proofs[0]).not.toEqual(proofs[1]);
  expect(await withCurve(() => Promise.all(proofs.map((proof) => verify(proof, input))))).toEqual([
    true,
    true,
  ]);
});
