import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { findPrograms } from "@/lib/cli/devnet/postgres/find-programs";
import { SOLANA_DEVNET } from "@/lib/protocol/solana/networks";
import { STELLAR_TESTNET } from "@/lib/protocol/stellar/networks";
import { root } from "../harness/build";
import { Chain } from "../harness/chain";
import { startCommand } from "../harness/command";
import { runCommand } from "../harness/run-command";
import { createSandbox } from "../harness/sandbox";
import { send } from "../harness/send";

const INSTALL_MS = 900_000;
const HEAVY =
  /postgres|\/pg$|foundry|\/(next|solc|esbuild|typescript|react|drizzle-orm)$|playwright|chromium|@solana|@stellar/;

const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const entries = Object.keys(manifest.exports)
  .filter((path) => manifest.exports[path].types)
  .map((path) => `meterlock${path.slice(1)}`);

let work;
beforeAll(() => void (work = mkdtempSync(join(tmpdir(), "meterlock-package-"))));
afterAll(() => rmSync(work, { recursive: true, force: true }), INSTALL_MS);

async function succeed(cwd, command, args, env?) {
  const { code, stdout, stderr } = await runCommand(command, args, { cwd, env });
  if (code !== 0) throw new Error(`${command} ${args.join(" ")} exited with ${code}:\n${stdout}${stderr}`);
  return stdout;
}

const npmInstall = (cwd, ...specs) =>
  succeed(cwd, "npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", ...specs]);

async function tarball() {
  await succeed(root, "npm", ["pack", "--pack-destination", work]);
  return join(work, `meterlock-${manifest.version}.tgz`);
}

/** A repository of the working tree, so that what is not committed yet is tested too. */
async function gitUrl() {
  const repository = join(work, "repository");
  const files = await succeed(root, "git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"]);
  for (const file of files.split("\0").filter((name) => name && existsSync(join(root, name))))
    cpSync(join(root, file), join(repository, file));
  const settings = ["user.name=test", "user.email=test@example.com", "commit.gpgsign=false"].flatMap(
    (pair) => ["-c", pair],
  );
  for (const args of [["init"], ["add", "."], ["commit", "-m", "Everything"]])
    await succeed(repository, "git", [...settings, ...args]);
  return `git+file://${repository}`;
}

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name));

const BUYER = `
import { createX402Client, decodeReceipt, type Receipt } from "meterlock/client";
const client = createX402Client({ privateKey: process.env.PRIVATE_KEY, gateway: process.env.METERLOCK_URL, budgetUsd: 1 });
const receipt: Receipt | null = decodeReceipt(await client.fetch(String(process.env.PAID_URL)));
console.log(receipt?.transaction);
// @ts-expect-error A type that had decayed to any would let this through.
export const spent: number = client.spending().spentUsd;
`;

/** A program that imports no other signer keeps viem's address type. */
const EVM_ONLY = `
import type { Quote } from "meterlock/client";
export const payTo = (quote: Quote): \`0x\${string}\` => quote.payTo;
`;

const SIGNERS = `
import { createX402Client } from "meterlock/client";
import { solanaSigner } from "meterlock/solana";
import { stellarSigner } from "meterlock/stellar";
const client = createX402Client({
  solana: solanaSigner({ address: "${SOLANA_DEVNET.usdc}", signTransactions: async () => [] }),
  stellar: stellarSigner({ address: "${STELLAR_TESTNET.usdc.issuer}", signAuthEntry: async () => ({}) }),
  rpcUrls: { "solana-devnet": "http://localhost", "stellar-testnet": "http://localhost" },
  fetch: () => Promise.reject(new Error("the node was asked")),
});
for (const network of ["solana-devnet", "stellar-testnet"])
  await client.getBalance(network).catch((error) => console.log(error.message));
`;

// Both installs hold the same sources, so the second finds the gateway that the first set up.
describe.each([
  ["a tarball", tarball],
  ["a git URL", gitUrl],
])("installed from %s", (_, source) => {
  let project, installed, packages;
  beforeAll(async () => {
    project = mkdtempSync(join(work, "project-"));
    installed = join(project, "node_modules/meterlock");
    writeFileSync(join(project, "package.json"), JSON.stringify({ private: true, type: "module" }));
    await npmInstall(project, await source());
    packages = Object.keys(JSON.parse(readFileSync(join(project, "package-lock.json"), "utf8")).packages);
  }, INSTALL_MS);

  test("it brings only what its bundles import, and nothing heavy", () => {
    expect(packages).toContain("node_modules/viem");
    expect(packages.filter((path) => HEAVY.test(path))).toEqual([]);
    const imported = filesIn(join(installed, "dist/package"))
      .filter((path) => path.endsWith(".js"))
      .flatMap((path) => [
        ...readFileSync(path, "utf8").matchAll(
          /^(?:import |import .* from |\} from )"((?:@[^/"]+\/)?[^./"][^/"]*)/gm,
        ),
      ])
      .map(([, name]) => name)
      .filter((name) => !isBuiltin(name) && !(name in manifest.peerDependencies));
    expect([...new Set(imported)].sort()).toEqual(Object.keys(manifest.dependencies).sort());
  });

  test("it installs no GPL package, and the SDK's bundles hold none of the prover", () => {
    expect(packages.filter((path) => /snarkjs|circom|ffjavascript|meterlock-prover/.test(path))).toEqual([]);
    const bundles = filesIn(join(installed, "dist/package")).filter((path) => path.endsWith(".js"));
    expect(bundles.filter((path) => /curve_bn128|"snarkjs"/.test(readFileSync(path, "utf8")))).toEqual([]);
  });

  test("it holds the Solidity sources, and no test or path of the machine that packed it", () => {
    expect(
      readFileSync(join(installed, "contracts/src/randomness/RandomnessReceiverBase.sol"), "utf8"),
    ).toContain("contract RandomnessReceiverBase");
    const files = filesIn(installed);
    expect(files.filter((path) => /\.(test\.tsx?|t\.sol)$/.test(path))).toEqual([]);
    expect(
      files.filter(
        (path) => /\.(js|ts|json)$/.test(path) && readFileSync(path, "utf8").includes(`"${root}/`),
      ),
    ).toEqual([]);
  });

  test(
    "every entry point imports, and type-checks under nodenext and bundler",
    async () => {
      const load = (names) =>
        succeed(project, process.execPath, [
          "--input-type=module",
          "-e",
          `for (const name of ${JSON.stringify(names)}) console.log(Object.keys(await import(name)).length > 0)`,
        ]);
      const withoutReact = entries.filter((name) => name !== "meterlock/react");
      expect(await load(withoutReact)).toBe("true\n".repeat(withoutReact.length));
      writeFileSync(join(project, "signers.js"), SIGNERS);
      const askSigners = () => succeed(project, process.execPath, ["signers.js"]);
      expect(await askSigners()).toMatch(/npm install @solana\/kit\n.*npm install @stellar\/stellar-sdk\n/);
      await npmInstall(
        project,
        ...["react", "@types/react", "@types/node", "@solana/kit", "@stellar/stellar-sdk"].map(
          (name) => `${name}@${manifest.devDependencies[name]}`,
        ),
      );
      expect(await load(["meterlock/react"])).toBe("true\n");
      expect(await askSigners()).toMatch(/^(.*the node was asked\n){2}$/);

      writeFileSync(join(project, "buyer.ts"), BUYER);
      writeFileSync(
        join(project, "all.ts"),
        entries.map((name, i) => `export * as entry${i} from "${name}";\n`).join(""),
      );
      const tsc = join(root, "node_modules/.bin/tsc");
      for (const [module, resolution] of [
        ["nodenext", "nodenext"],
        ["esnext", "bundler"],
      ]) {
        const flags = [
          "--strict",
          "--types",
          "node",
          "--target",
          "es2022",
          "--module",
          module,
          "--moduleResolution",
          resolution,
        ];
        // Without skipLibCheck, which would hide an import that does not resolve. Other packages' own errors are not ours.
        const { stdout } = await runCommand(tsc, [...flags, "buyer.ts", "all.ts"], { cwd: project });
        expect(
          stdout.split("\n").filter((line) => /^(?!node_modules\/(?!meterlock\/))\S/.test(line)),
        ).toEqual([]);
      }
      expect(existsSync(join(project, "buyer.js"))).toBe(true);

      writeFileSync(join(project, "evm-only.ts"), EVM_ONLY);
      const alone = ["--strict", "--skipLibCheck", "--noEmit", "--module", "nodenext", "evm-only.ts"];
      await succeed(project, tsc, alone);
    },
    INSTALL_MS,
  );

  test(
    "meterlock starts, keeps its data in the working folder, and is paid through the command and the SDK",
    async () => {
      const sandbox = await createSandbox();
      onTestFinished(sandbox.remove);
      const { origin, networks } = sandbox.config;
      const { METERLOCK_DATA: _unused, ...variables } = sandbox.env;
      const cache = join(work, "cache");
      const env = { ...variables, METERLOCK_CACHE: cache, METERLOCK_POSTGRES_BIN: await findPrograms() };
      const bin = join(project, "node_modules/.bin/meterlock");
      const before = filesIn(installed);

      const gateway = startCommand(bin, ["start", "--no-pages"], env, project);
      onTestFinished(async () => void (await gateway.signal("SIGTERM")));
      await gateway.waitUntil(() => gateway.output().includes("Ctrl-C"));
      expect(gateway.output()).not.toContain("Build the contracts");
      expect(existsSync(join(project, ".meterlock/secrets.json"))).toBe(true);

      const demo = (await send(`${origin}/v1/demo`)).json;
      const chain = new Chain(networks[0], origin);
      await chain.fund(demo.wallet.address, "1");
      const buyer = { METERLOCK_URL: origin, PRIVATE_KEY: demo.wallet.privateKey, PAID_URL: demo.paywallUrl };
      const paid = JSON.parse(await succeed(project, bin, ["fetch", demo.paywallUrl, "--json"], buyer));
      expect(paid.body).toContain("temperatureC");
      const bySdk = await succeed(project, process.execPath, ["buyer.js"], buyer);
      for (const hash of [paid.receipt.transaction, bySdk.trim()]) {
        const { logs } = await chain.client.getTransactionReceipt({ hash });
        expect(Number(logs.at(-1).data) / 1e6).toBe(demo.usdPrice);
      }

      expect(await succeed(project, bin, ["audit"], env)).toContain("Audit passed");
      expect(filesIn(installed)).toEqual(before);
      const [folder, ...others] = readdirSync(cache).filter((name) => !name.endsWith(".lock"));
      expect([others, existsSync(join(cache, folder, "node_modules/vitest"))]).toEqual([[], false]);
    },
    INSTALL_MS,
  );
});
