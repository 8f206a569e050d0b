import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, describe, expect, vi } from "vitest";
import { parse, readDollars, readUrl, readWhole, runSubcommand } from "@/lib/cli/commands/arguments";
import { EXIT, toFailure } from "@/lib/cli/commands/failure";
import { CALL_FLAGS, readCall } from "@/lib/cli/commands/read-call";
import { readRpcUrls } from "@/lib/cli/commands/settings";
import { readRoster } from "@/lib/core/committee/roster";
import { ConfigError } from "@/lib/core/config/config-error";
import { readEnvironment } from "@/lib/core/config/environment";
import { readKeys, readOutsideChains } from "@/lib/core/config/production";
import { VaultError } from "@/lib/core/vault/errors";
import { createVault } from "@/lib/core/vault/vault";
import { inRanges } from "@/lib/protocol/gate/client-ip";
import { parseUsd } from "@/lib/protocol/money";
import { fuzzBytes, fuzzJson, fuzzText, property } from "../../harness/fuzz";
import { mutatedText } from "../../harness/mutate";

// Every host and address here is only ever read as text.

const ADDRESS = "0x036CbD53842c5426634e7929541eC2318f3dCF7e";
const KEY = `0x${"ab".repeat(32)}`;

const folder = mkdtempSync(join(tmpdir(), "meterlock-fuzz-"));
afterAll(() => {
  rmSync(folder, { recursive: true });
  vi.unstubAllEnvs();
});

function saved(contents) {
  writeFileSync(join(folder, "file.json"), contents);
  return join(folder, "file.json");
}

describe("configuration", () => {
  for (const [name, value] of Object.entries({
    PORT: "3000",
    METERLOCK_ORIGIN: "https://gateway.test:8443",
    METERLOCK_ADMINS: `${ADDRESS}, ${ADDRESS.toLowerCase()}`,
    DATABASE_URL: "postgres://user:word@db.test:5432/meterlock",
    METERLOCK_ALLOW_PRIVATE: "10.0.0.0/8, fd00::/8",
    METERLOCK_BLOCK_TIME: "0.25",
    METERLOCK_MIN_PAYMENT: "$0.001",
  })) {
    fuzzText(name, {
      parse: (text) => readEnvironment({ [name]: text }),
      valid: [value],
      refusal: (error) => error instanceof ConfigError && error.message.startsWith(name),
      // What passes at the start must not fail when it is first used.
      check: ({ origin, databaseUrl, allowedRanges }) => {
        expect(URL.canParse(origin) && URL.canParse(databaseUrl ?? origin)).toBe(true);
        inRanges("192.0.2.1", allowedRanges);
      },
    });
  }
  fuzzText("a list of keys, which no error may quote", {
    parse: (text) => readKeys({ KEY: text }, "KEY"),
    valid: [`${KEY}, ${KEY}`],
    refusal: (error) => error instanceof ConfigError && !error.message.includes("abab"),
    check: (keys) => expect(keys.join("")).toMatch(/^(0x[0-9a-f]{64})+$/i),
  });

  const token = { symbol: "USDC", address: ADDRESS, decimals: 6, domain: { name: "USDC", version: "2" } };
  const network = {
    chainId: 8453,
    name: "base",
    rpcUrl: "https://node.test/key",
    publicRpcUrl: "https://node.test",
    blockTimeMs: 2000,
    confirmations: 1,
    tokens: [token],
    floatingTokens: [{ ...token, usdPrice: "0.25" }],
    contracts: { router: ADDRESS },
  };
  const file = { networks: [network], rosterFile: "roster.json" };
  const readFile = (contents) => readOutsideChains({ databaseUrl: "postgres://db.test" }, saved(contents));
  fuzzJson("the networks file's structure", {
    parse: (value) => readFile(JSON.stringify(value)),
    valid: [file],
    refusal: ConfigError,
    check: ({ networks }) => expect(networks.every(({ rpcUrl }) => URL.canParse(rpcUrl))).toBe(true),
  });
  fuzzBytes("the networks file's text", {
    parse: readFile,
    valid: [Buffer.from(JSON.stringify(file))],
    refusal: ConfigError,
  });
  fuzzJson("a roster", {
    parse: (value) => readRoster(saved(JSON.stringify(value))),
    valid: [
      { epoch: 1, threshold: 1, members: [{ identity: `02${"ab".repeat(32)}`, url: "https://a.test" }] },
    ],
    refusal: ConfigError,
    check: ({ threshold, members }) => expect(threshold).toBeLessThanOrEqual(members.length),
  });
});

describe("sealed secrets", async () => {
  const vault = createVault([KEY]);
  property("any text is opened as it was sealed", [fc.string({ unit: "binary" })], async (secret) =>
    expect(await vault.open(await vault.seal(secret, "row"), "row")).toBe(secret),
  );
  fuzzText("a damaged one opens to the same secret or not at all", {
    parse: (sealed) => vault.open(sealed, "row"),
    valid: [await vault.seal("a secret", "row")],
    refusal: VaultError,
    check: (secret) => expect(secret).toBe("a secret"),
  });
});

describe("the command line", () => {
  const refusal = (error) => toFailure(error).exit === EXIT.usage;
  // A leading @ names a file to read.
  const noFiles = (text) => text.replaceAll("@", "");

  fuzzText("a URL, which fetch must take", {
    parse: (text) => readUrl(text),
    valid: ["https://api.test:8443/a?b=c"],
    refusal,
    known: ["https://:word@api.test"],
    check: (url) => new Request(url),
  });
  fuzzText("dollars", {
    parse: (text) => readDollars("--max", text),
    valid: ["$1,200.50"],
    refusal,
    check: (dollars, text) => expect(parseUsd(dollars)).toBe(parseUsd(text)),
  });
  fuzzText("a whole number", {
    parse: (text) => readWhole("--limit", text, 100),
    valid: ["25"],
    refusal,
    check: (count) => expect(Number.isInteger(count) && count >= 1 && count <= 100).toBe(true),
  });
  fuzzText("RPC URLs", {
    parse: (text) => {
      vi.stubEnv("METERLOCK_RPC_URLS", text);
      return readRpcUrls();
    },
    valid: ["base=https://node.test/key,eip155:1=http://node.test"],
    refusal,
  });
  const words = [
    "https://api.test/a",
    "-X",
    "PUT",
    "-H",
    "X-A: 1",
    "--data={}",
    "--json",
    "--gateway",
    "list",
    "--",
  ];
  property(
    "any words make a request or a usage error",
    [fc.array(mutatedText(words).map(noFiles), { maxLength: 4 })],
    async (args) => {
      const run = async (rest) => {
        const { values, positionals } = parse(rest, CALL_FLAGS, 2);
        const call = await readCall(positionals[0], values);
        expect(new Request(call.url, call).method).toBe(call.method);
      };
      try {
        await runSubcommand(["call", words[0], ...args], { call: run }, "call");
      } catch (error) {
        expect(refusal(error), String(error)).toBe(true);
      }
    },
  );
});
