import { type Address } from "viem";
import type { NetworkConfig } from "@/lib/core/config/config";
import { LOCAL_CONFIDENTIAL_TOKEN } from "@/lib/core/config/local";
import { g2FromHex, g2ToStruct } from "@/lib/protocol/bls/evm";
import { CALLBACK_APPLICATION } from "@/lib/protocol/confidential/batch";
import type { CommitteeKeys } from "../committee";
import type { Rpc } from "./anvil";
import { artifactPlacer } from "./place-contract";

const CALLBACK_SCHEME = "0x0402000000000000000000000000000000000120";
const ACCESS_MANAGER = "0x0402000000000000000000000000000000000121";

/** 0.0001 of the native token. */
const CALLBACK_FEE = 10n ** 14n;

type Context = {
  rpc: Rpc;
  network: NetworkConfig;
  relayer: Address;
  committeeKeys?: CommitteeKeys;
  swaps?: { admin: Address };
};

/** A confidential wrapper of the chain's USDC, whose fee the demo wallet may set. */
export async function placeConfidential({
  rpc,
  network,
  relayer,
  committeeKeys,
  swaps,
}: Context): Promise<void> {
  if (!committeeKeys) return;
  const place = artifactPlacer(rpc);

  const { x, y } = g2ToStruct(g2FromHex(committeeKeys.callback));
  await place(CALLBACK_SCHEME, "BLSBN254SignatureScheme", x, y, CALLBACK_APPLICATION);
  await place(ACCESS_MANAGER, "TokenAccessManager", swaps?.admin ?? relayer);
  const { address, symbol, domain } = LOCAL_CONFIDENTIAL_TOKEN;
  const setup = {
    name: domain.name,
    symbol,
    authority: ACCESS_MANAGER,
    validator: CALLBACK_SCHEME,
    committeeKey: committeeKeys.confidential,
    callbackFee: CALLBACK_FEE,
    operator: relayer,
  };
  await place(address, "ConfidentialWrapper", setup, network.tokens[0].address);
}
