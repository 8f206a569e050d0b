import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { base58 } from "@scure/base";
import { toHex } from "viem";
import { generatePrivateKey } from "viem/accounts";
import { afterAll, expect, test } from "vitest";
import { SOLANA_MAINNET } from "@/lib/protocol/solana/networks";
import { signerFromSeed } from "../rails/solana/keys";
import { loadConfig } from "./load";

const folder = mkdtempSync(join(tmpdir(), "meterlock-test-"));
afterAll(() => rmSync(folder, { recursive: true }));

const rpcUrl = "http://127.0.0.1:1";
const [base, solana] = ["base", "solana"].map((preset) => ({ preset, rpcUrl }));
const seed = randomBytes(32);
const { secret } = signerFromSeed(seed);
const relayerKey = generatePrivateKey();

function load(networks, key = secret) {
  writeFileSync(join(folder, "networks.json"), JSON.stringify({ networks }));
  return loadConfig({
    METERLOCK_CONFIG: join(folder, "networks.json"),
    METERLOCK_DATA: folder,
    DATABASE_URL: "postgres://127.0.0.1:1/meterlock",
    METERLOCK_MASTER_KEY: generatePrivateKey(),
    METERLOCK_RELAYER_KEY: relayerKey,
    METERLOCK_SOLANA_FEE_KEY: key,
  });
}

test.each([secret, JSON.stringify([...base58.decode(secret)]), toHex(seed)])(
  "a preset and key %# make a network",
  (key) => {
    expect(load([solana, base], key)).toMatchObject({
      networks: [{ name: "base" }],
      solana: {
        feePayerKey: toHex(seed),
        accountsPerDay: 25,
        networks: [
          { id: SOLANA_MAINNET.id, local: false, rpcUrl, tokens: [{ address: SOLANA_MAINNET.usdc }] },
        ],
      },
    });
  },
);

test("without a Solana network no key is needed", () => {
  expect(load([base], "").solana).toBeNull();
});

test.each([
  [/METERLOCK_SOLANA_FEE_KEY_FILE is required/, [base, solana], ""],
  [/expected a key pair/, [base, solana], base58.encode(randomBytes(64))],
  [/^METERLOCK_SOLANA_FEE_KEY: expected a key pair[^?]*$/, [base, solana], "[secret?"],
  [/given twice/, [base, solana], relayerKey],
  [/lists solana twice/, [base, solana, solana], secret],
  [/at least one EVM network/, [solana], secret],
  [
    /mint's address[^]*networks\[1\]\.tokens\[0\]\.address/,
    [base, { ...solana, tokens: [{ symbol: "X", address: "0x1", decimals: 6 }] }],
    secret,
  ],
])("is refused: %s", (message, networks, key) => {
  expect(() => load(networks, key)).toThrow(message);
});
