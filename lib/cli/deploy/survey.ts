import { checkContracts } from "@/lib/cli/doctor/check-contracts";
import { RpcError } from "@/lib/core/chain/rpc";
import { ConfigError } from "@/lib/core/config/config-error";
import { PERMIT2 } from "@/lib/protocol/swaps/permit2";
import { PERMIT2_PROXIES } from "@/lib/protocol/x402/permit2";
import { report, type Site } from "./site";

/** Creation code that runs PUSH0, TSTORE and MCOPY, and stops. */
const CANCUN_PROBE = "0x5f5f5d5f5f5f5e00";

const WELL_KNOWN = {
  permit2: PERMIT2,
  exactPermit2Proxy: PERMIT2_PROXIES.exact,
  uptoPermit2Proxy: PERMIT2_PROXIES.upto,
} as const;

export async function requireSoundContracts({ rpc, network, contracts, relayer }: Site): Promise<void> {
  const { status, detail } = await checkContracts(rpc, { ...network, contracts }, relayer);
  if (status === "failed") throw new ConfigError(`On ${network.name}: ${detail}`);
}

/** An older chain would take the contracts, and then fail some of their calls. */
export async function requireCancun({ rpc, network }: Site): Promise<void> {
  await rpc({ method: "eth_call", params: [{ data: CANCUN_PROBE }, "latest"] }).catch((error: unknown) => {
    if (!(error instanceof RpcError)) throw error;
    throw new ConfigError(
      `${network.name} does not run the Cancun opcodes that the contracts use (${error.message}). Payments by EIP-3009 need none of them.`,
    );
  });
}

/** These are Uniswap's and the x402 project's, so they are named where they are found and never deployed. */
export async function findWellKnown(site: Site): Promise<void> {
  for (const [name, address] of Object.entries(WELL_KNOWN)) {
    if ((await site.rpc({ method: "eth_getCode", params: [address, "latest"] })) !== "0x")
      site.contracts[name] ??= address;
    else report(site, `${name} is not on this chain`);
  }
}
