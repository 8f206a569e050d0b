import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { type Address, encodeDeployData, type Hex, parseEther, toHex } from "viem";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import type { NetworkConfig } from "@/lib/core/config/config";
import { MULTICALL3, REGISTRIES } from "@/lib/core/config/local";
import type { CommitteeKeys } from "../committee";
import type { Rpc } from "./anvil";
import { placeContract } from "./place-contract";
import { placeSenders } from "./place-senders";

const RELAYER_GAS = parseEther("1000000");

export type SetUpContext = {
  rpc: Rpc;
  network: NetworkConfig;
  relayer: Address;
  committeeKeys?: CommitteeKeys;
};

/** Each step runs at every start, on new and old chains alike, so it must be safe to repeat. */
const STEPS: ((context: SetUpContext) => Promise<void>)[] = [
  placeMulticall3,
  placeUsdc,
  placeRegistries,
  placeSenders,
  fundRelayer,
];

export async function setUpChain(context: SetUpContext): Promise<void> {
  for (const step of STEPS) await step(context);
}

/** viem ships the real contract's bytecode, in a file that its list of exports leaves out. */
function placeMulticall3({ rpc }: SetUpContext): Promise<void> {
  const require = createRequire(import.meta.url);
  const file = join(dirname(require.resolve("viem/package.json")), "_cjs/constants/contracts.js");
  const { multicall3Bytecode } = require(file) as { multicall3Bytecode: Hex };
  return placeContract(rpc, MULTICALL3, multicall3Bytecode);
}

function placeUsdc({ rpc, network, relayer }: SetUpContext): Promise<void> {
  const [{ address, domain }] = network.tokens;
  return placeContract(
    rpc,
    address,
    encodeDeployData({ ...readArtifact("DevUsdc"), args: [domain.name, relayer] }),
  );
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

async function fundRelayer({ rpc, relayer }: SetUpContext): Promise<void> {
  const balance = BigInt(await rpc<Hex>("eth_getBalance", relayer, "latest"));
  if (balance < RELAYER_GAS / 2n) await rpc("anvil_setBalance", relayer, toHex(RELAYER_GAS));
}
