import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { toHex } from "viem";
import { generatePrivateKey } from "viem/accounts";
import { afterAll, expect, test } from "vitest";
import { STELLAR_PUBNET } from "@/lib/protocol/stellar/networks";
import { encodeStrKey } from "@/lib/protocol/stellar/strkey";
import { loadConfig } from "./load";

const folder = mkdtempSync(join(tmpdir(), "meterlock-test-"));
afterAll(() => rmSync(folder, { recursive: true }));

const [base, stellar] = ["base", "stellar"].map((preset) => ({ preset, rpcUrl: "http://127.0.0.1:1" }));
const seed = randomBytes(32);
const secret = encodeStrKey("S", seed);
const relayerKey = generatePrivateKey();

function load(networks, key) {
  writeFileSync(join(folder, "networks.json"), JSON.stringify({ networks }));
  writeFileSync(join(folder, "key"), `${key}\n`);
  return loadConfig({
    METERLOCK_CONFIG: join(folder, "networks.json"),
    METERLOCK_DATA: folder,
    DATABASE_URL: "postgres://127.0.0.1:1/meterlock",
    METERLOCK_MASTER_KEY: generatePrivateKey(),
    METERLOCK_RELAYER_KEY: relayerKey,
    METERLOCK_STELLAR_FEE_KEY_FILE: join(folder, "key"),
  });
}

test.each([secret, toHex(seed)])(
  "a preset and key %# make a network on which only USDC is a dollar",
  (key) => {
    const { id, usdc, xlm } = STELLAR_PUBNET;
    expect(load([stellar, base], key).stellar).toMatchObject({
      key: toHex(seed),
      networks: [
        {
          id,
          local: false,
          tokens: [{ address: usdc.contract, decimals: 7 }],
          floatingTokens: [{ address: xlm.contract }],
        },
      ],
    });
  },
);

test("without a Stellar network no key is needed", () => {
  expect(load([base], "").stellar).toBeNull();
});

test.each([
  [/METERLOCK_STELLAR_FEE_KEY_FILE is required/, [base, stellar], ""],
  [/expected a Stellar secret key/, [base, stellar], encodeStrKey("G", seed)],
  [/given twice/, [base, stellar], relayerKey],
  [/lists stellar twice/, [base, stellar, stellar], secret],
  [/stellar-testnet[^]*networks\[1\]\.preset/, [base, { ...stellar, preset: "stellar-futurenet" }], secret],
  [/networks\[1\]\.channels/, [base, { ...stellar, channels: 101 }], secret],
])("is refused: %s", (message, networks, key) => {
  expect(() => load(networks, key)).toThrow(message);
});
