import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { type Address, encodeDeployData, type Hex, parseEther, toHex } from "viem";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import { allTokens, type NetworkConfig } from "@/lib/core/config/config";
import { MULTICALL3, PERMIT_COLLECTOR, REGISTRIES } from "@/lib/core/config/local";
import { BITE_ADDRESS } from "@/lib/protocol/bite/envelope";
import type { VerifyingKey } from "@/lib/protocol/shielded/verifying-key";
import { PERMIT2 } from "@/lib/protocol/swaps/permit2";
import { PERMIT2_PROXIES } from "@/lib/protocol/x402/permit2";
import type { CommitteeKeys } from "../committee";
import type { Rpc } from "./anvil";
import { placeConfidential } from "./place-confidential";
import { placeContract } from "./place-contract";
import { placeMessages } from "./place-messages";
import { placeRouter, type SwapSetUp } from "./place-router";
import { placeSenders } from "./place-senders";
import { placeShielded } from "./place-shielded";

const require = createRequire(import.meta.url);
const GAS_GRANT = parseEther("1000000");

export type SetUpContext = {
  rpc: Rpc;
  network: NetworkConfig;
  relayer: Address;
  committeeKeys?: CommitteeKeys;
  swaps?: SwapSetUp;
  shieldedKey?: VerifyingKey;
  /** Every local EVM chain, this one included. */
  networks?: NetworkConfig[];
};

/** Each step runs at every start, on new and old chains alike, so it must be safe to repeat. */
const STEPS: ((context: SetUpContext) => Promise<void>)[] = [
  placeMulticall3,
  placeUsdc,
  placePermitTokens,
  placePermit2,
  placePermit2Proxies,
  placeRegistries,
  placeSenders,
  placeConfidential,
  placeMessages,
  placeRouter,
  placeShielded,
  placeBiteRevert,
  giveGas,
];

export async function setUpChain(context: SetUpContext): Promise<void> {
  for (const step of STEPS) await step(context);
}

function packageFile(name: string, path: string): string {
  return join(dirname(require.resolve(`${name}/package.json`)), path);
}

/** viem ships the real contract's bytecode, in a file that its list of exports leaves out. */
export function placeMulticall3({ rpc }: SetUpContext): Promise<void> {
  const file = packageFile("viem", "_cjs/constants/contracts.js");
  const { multicall3Bytecode } = require(file) as { multicall3Bytecode: Hex };
  return placeContract(rpc, MULTICALL3, multicall3Bytecode);
}

export function placeUsdc({ rpc, network, relayer }: SetUpContext): Promise<void> {
  const [{ address, domain }] = network.tokens;
  return placeContract(
    rpc,
    address,
    encodeDeployData({ ...readArtifact("DevUsdc"), args: [domain.name, relayer] }),
  );
}

async function placePermitTokens({ rpc, network, relayer }: SetUpContext): Promise<void> {
  for (const { address, domain, symbol } of allTokens(network).slice(1)) {
    await placeContract(
      rpc,
      address,
      encodeDeployData({ ...readArtifact("DevPermitToken"), args: [domain.name, symbol, relayer] }),
    );
  }
  await placeContract(
    rpc,
    PERMIT_COLLECTOR,
    encodeDeployData({ ...readArtifact("PermitCollector"), args: [relayer] }),
  );
}

/** Uniswap ships the real contract's runtime code as a literal in a Solidity file. */
async function placePermit2({ rpc }: SetUpContext): Promise<void> {
  const source = readFileSync(
    packageFile("@uniswap/v4-periphery", "lib/permit2/test/utils/DeployPermit2.sol"),
    "utf8",
  );
  const [, code] = /hex"([0-9a-f]+)"/.exec(source) ?? [];
  if (!code) throw new Error("@uniswap/v4-periphery no longer holds Permit2's bytecode.");
  await rpc("anvil_setCode", PERMIT2, `0x${code}`);
}

async function placePermit2Proxies({ rpc }: SetUpContext): Promise<void> {
  await placeContract(rpc, PERMIT2_PROXIES.exact, readArtifact("ExactPermit2Proxy").bytecode);
  await placeContract(rpc, PERMIT2_PROXIES.upto, readArtifact("UptoPermit2Proxy").bytecode);
}

async function placeRegistries({ rpc }: SetUpContext): Promise<void> {
  const { agentRegistry, reputationRegistry } = REGISTRIES;
  await placeContract(rpc, agentRegistry, readArtifact("IdentityRegistry").bytecode);
  await placeContract(
    rpc,
    reputationRegistry,
    encodeDeployData({ ...readArtifact("ReputationRegistry"), args: [agentRegistry] }),
  );
}

/** A transaction that does not decrypt runs as it was sent, and this code, `revert(0, 0)`, gives its value back. */
async function placeBiteRevert({ rpc, network }: SetUpContext): Promise<void> {
  if (network.bite) await rpc("anvil_setCode", BITE_ADDRESS, "0x5f5ffd");
}

async function giveGas({ rpc, relayer, swaps }: SetUpContext): Promise<void> {
  for (const account of swaps ? [relayer, swaps.solver] : [relayer]) {
    const balance = BigInt(await rpc<Hex>("eth_getBalance", account, "latest"));
    if (balance < GAS_GRANT / 2n) await rpc("anvil_setBalance", account, toHex(GAS_GRANT));
  }
}
