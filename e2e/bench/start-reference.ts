import { fork } from "node:child_process";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { parseEther, toHex } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { projectRoot } from "@/lib/core/config/project-root";
import type { Chain } from "../harness/chain";

export type Peer = { url: string; pid: number; stop(): void };

/** Starts the reference facilitator in a process of its own, with a gas account of its own. */
export async function startReference(chain: Chain, { managesNonces = false } = {}): Promise<Peer> {
  const privateKey = generatePrivateKey();
  await chain.rpc("anvil_setBalance", privateKeyToAddress(privateKey), toHex(parseEther("1000")));
  const { chainId, rpcUrl, blockTimeMs } = chain.network;
  return startScript("reference-facilitator.mjs", {
    chainId,
    rpcUrl,
    blockTimeMs,
    privateKey,
    managesNonces,
  });
}

export function startPeer(role: "origin" | "proxy" | "middleware", settings: object = {}): Promise<Peer> {
  return startScript("peer-servers.mjs", { role, ...settings });
}

export async function startScript(name: string, settings: object): Promise<Peer> {
  const child = fork(join(projectRoot, "e2e/bench", name), {
    env: { ...process.env, PEER_SETTINGS: JSON.stringify(settings) },
  });
  const { port } = await new Promise<AddressInfo>((resolve, reject) => {
    child.once("message", (address) => resolve(address as AddressInfo));
    child.once("exit", () => reject(new Error(`${name} did not start; run \`npm ci --prefix e2e\``)));
  });
  return { url: `http://127.0.0.1:${port}`, pid: child.pid as number, stop: () => child.kill() };
}
