import { fork } from "node:child_process";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { parseEther, toHex } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { projectRoot } from "@/lib/core/config/project-root";
import type { Chain } from "../harness/chain";

/** Starts the reference facilitator in a process of its own, with a gas account of its own. */
export async function startReference(chain: Chain): Promise<{ url: string; stop(): void }> {
  const privateKey = generatePrivateKey();
  await chain.rpc("anvil_setBalance", privateKeyToAddress(privateKey), toHex(parseEther("1000")));

  const { chainId, rpcUrl, blockTimeMs } = chain.network;
  const child = fork(join(projectRoot, "e2e/bench/reference-facilitator.mjs"), {
    env: { ...process.env, REFERENCE_SETTINGS: JSON.stringify({ chainId, rpcUrl, blockTimeMs, privateKey }) },
  });
  const { port } = await new Promise<AddressInfo>((resolve, reject) => {
    child.once("message", (address) => resolve(address as AddressInfo));
    child.once("exit", () =>
      reject(new Error("The reference facilitator did not start; run `npm ci --prefix e2e`")),
    );
  });
  return { url: `http://127.0.0.1:${port}`, stop: () => child.kill() };
}
