import { type Address, encodeFunctionData, type Hex } from "viem";
import { routerSettings, VERIFICATION_FEE_BPS } from "@/lib/cli/deploy/router-calls";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import type { NetworkConfig } from "@/lib/core/config/config";
import { COMMITTEE_CONTRACTS } from "@/lib/core/config/local";
import { g2FromHex, g2ToStruct } from "@/lib/protocol/bls/evm";
import type { CommitteeKeys } from "../committee";
import type { Rpc } from "./anvil";
import { artifactPlacer, applyCall, hasCode } from "./place-contract";

const ROUTER_CODE = "0x0402000000000000000000000000000000000105";
const SWAP_BOOK = "0x0402000000000000000000000000000000000106";
const SCHEMES = {
  swap: "0x0402000000000000000000000000000000000107",
  upgrade: "0x0402000000000000000000000000000000000108",
} as const;

export type SwapSetUp = { admin: Address; solver: Address; networks: NetworkConfig[] };

type Context = {
  rpc: Rpc;
  network: NetworkConfig;
  relayer: Address;
  committeeKeys?: CommitteeKeys;
  swaps?: SwapSetUp;
};

/** The router and the bridge. Settings are made once, so what the admin or the committee changes later stays. */
export async function placeRouter({ rpc, network, relayer, committeeKeys, swaps }: Context): Promise<void> {
  if (!committeeKeys || !swaps || network.bite) return;
  const { router, bridge, hookExecutor } = COMMITTEE_CONTRACTS;
  const place = artifactPlacer(rpc);

  for (const purpose of ["swap", "upgrade"] as const) {
    const { x, y } = g2ToStruct(g2FromHex(committeeKeys[purpose]));
    await place(SCHEMES[purpose], "BLSBN254SignatureScheme", x, y, `${purpose}-v1`);
  }
  await place(hookExecutor, "HookExecutor", router);
  await place(SWAP_BOOK, "SwapBook", hookExecutor);
  await place(ROUTER_CODE, "Router", SWAP_BOOK);
  await place(bridge, "Bridge", router, relayer);
  if (await hasCode(rpc, router)) return;

  const { abi } = readArtifact("Router");
  const encode = (functionName: string, ...args: unknown[]): Hex =>
    encodeFunctionData({ abi, functionName, args });
  await place(
    router,
    "RouterProxy",
    ROUTER_CODE,
    encode("initialize", swaps.admin, SCHEMES.swap, SCHEMES.upgrade, VERIFICATION_FEE_BPS),
  );
  for (const { functionName, args } of routerSettings(network, swaps.networks, bridge))
    await applyCall(rpc, { from: swaps.admin, to: router, data: encode(functionName, ...args) });
}
