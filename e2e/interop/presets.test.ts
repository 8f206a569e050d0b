import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DEFAULT_ASSETS } from "@x402/evm";
import { domainSeparator, getAddress } from "viem";
import * as chains from "viem/chains";
import { usdc } from "viem/tokens";
import { afterAll, expect, test } from "vitest";
import { EvmNetworkToChainId, evm } from "x402/types";
import { MULTICALL3 } from "@/lib/core/config/local";
import { PRESETS } from "@/lib/core/config/presets";
import { readConfigFile } from "@/lib/core/config/production";

const VIEM = {
  base: chains.base,
  "base-sepolia": chains.baseSepolia,
  ethereum: chains.mainnet,
  sepolia: chains.sepolia,
  arbitrum: chains.arbitrum,
  "arbitrum-sepolia": chains.arbitrumSepolia,
  optimism: chains.optimism,
  "optimism-sepolia": chains.optimismSepolia,
  polygon: chains.polygon,
  "polygon-amoy": chains.polygonAmoy,
  avalanche: chains.avalanche,
  "avalanche-fuji": chains.avalancheFuji,
  "skale-base": chains.skaleBase,
  "skale-base-sepolia": chains.skaleBaseSepoliaTestnet,
};

/** For the tokens that no x402 package has: `DOMAIN_SEPARATOR()` as public repositories report reading it. */
const REPORTED = {
  optimism: "0x26d9c34bb1a1c312f69c53b2d93b8be20faafba63af2438c6811713c9b1f933f",
  sepolia: "0xb90e5057db141a932946e64d09ccb7ffc9b00bd79fec26f698d29af0c83320a6",
  "optimism-sepolia": "0x09d038a3e46040fc37eb01174dbbcdb7981fbd8eafd9e1a857b1c67805dfb29e",
  "skale-base": "0xe182bdd83730d37cc41c779b38c22661c4c347f647925627d97926ee54dd4044",
};

const presetOf = (name) => PRESETS.find((preset) => preset.name === name);
const folder = mkdtempSync(join(tmpdir(), "meterlock-test-"));
afterAll(() => rmSync(folder, { recursive: true }));

function read(entry) {
  const path = join(folder, "networks.json");
  writeFileSync(path, JSON.stringify({ networks: [{ rpcUrl: "http://127.0.0.1:1", ...entry }] }));
  return readConfigFile(path).networks[0];
}

test.each(Object.keys(VIEM))("%s has the id, token and domain of its sources", (name) => {
  const { chainId, tokens, contracts } = read({ preset: name });
  const [{ address, decimals, domain }] = tokens;
  expect([chainId, contracts.multicall3]).toEqual([VIEM[name].id, MULTICALL3]);
  if (!name.startsWith("skale")) {
    expect([address, decimals]).toEqual([usdc(chainId).address, usdc(chainId).decimals]);
    expect(getAddress(VIEM[name].contracts.multicall3.address)).toBe(MULTICALL3);
  }

  const [v1, [v2] = []] = [evm.config[chainId], DEFAULT_ASSETS[`eip155:${chainId}`]];
  if (v1)
    expect([getAddress(v1.usdcAddress), v1.usdcName, EvmNetworkToChainId.get(name)]).toEqual([
      address,
      domain.name,
      chainId,
    ]);
  if (v2) expect(v2).toMatchObject({ asset: address, decimals, ...domain });
  if (!v1 && !v2)
    expect(domainSeparator({ domain: { ...domain, chainId, verifyingContract: address } })).toBe(
      REPORTED[name],
    );
});

test("those are all the presets", () => {
  expect(PRESETS.map(({ name }) => name)).toEqual(Object.keys(VIEM));
});

test("block times are viem's, and Base's is the OP Stack's and not that of its preconfirmations", () => {
  for (const name of ["ethereum", "arbitrum", "optimism", "polygon", "avalanche"])
    expect(presetOf(name).blockTimeMs, name).toBe(VIEM[name].blockTime);
  expect(presetOf("base").blockTimeMs).toBe(chains.optimism.blockTime);
});

test("an entry's own fields replace the preset's, and one without a preset still gets its chain's family", () => {
  expect(read({ preset: "base", confirmations: 5 })).toMatchObject({ id: "eip155:8453", confirmations: 5 });
  expect(read({ ...presetOf("arbitrum"), family: undefined }).family).toBe("arbitrum");
});

test.each([
  [{ preset: "bsae" }, /"base".*networks\[0\]\.preset/s],
  [{ preset: "base", chainId: 84532 }, /the preset base is chain 8453/],
  [{ preset: "base", rpcUrl: undefined }, /networks\[0\]\.rpcUrl/],
  [{ preset: "base", confirmation: 5 }, /"confirmation"/],
  [{ preset: "base", family: "op" }, /networks\[0\]\.family/],
])("%j is refused", (entry, cause) => {
  expect(() => read(entry)).toThrow(cause);
});
