import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type PublicClient, createPublicClient, http } from "viem";
import { buildContracts } from "@/lib/cli/bootstrap/build.mjs";
import { type Rpc, anyFreePort, startAnvil } from "@/lib/cli/devnet/chain/anvil";
import { User } from "./contract";

export const BARE_CHAIN_ID = 31_337;

export type BareChain = { client: PublicClient; rpc: Rpc; deployer: User; stop: () => Promise<void> };

/** An anvil with no Meterlock beside it. It mines a block for each transaction, and none otherwise. */
export async function startBareChain(chainId = BARE_CHAIN_ID): Promise<BareChain> {
  await buildContracts();
  const dataDir = mkdtempSync(join(tmpdir(), "meterlock-test-"));
  const anvil = await startAnvil({ dataDir, chainId, port: await anyFreePort(), flags: [] });
  // viem would take a revert for a passing fault, and ask again.
  const client = createPublicClient({
    transport: http(anvil.url, { retryCount: 0, timeout: 60_000 }),
    cacheTime: 0,
  });
  return {
    client,
    rpc: anvil.rpc,
    deployer: await User.create(client),
    stop: () => anvil.stop().then(() => rmSync(dataDir, { recursive: true, force: true })),
  };
}
