import { type Address, encodeDeployData, parseGwei } from "viem";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import type { LastingPurpose } from "@/lib/core/committee/roster";
import type { NetworkConfig } from "@/lib/core/config/config";
import { COMMITTEE_CONTRACTS } from "@/lib/core/config/local";
import { g2FromHex, g2ToStruct } from "@/lib/protocol/bls/evm";
import type { CommitteeKeys } from "../committee";
import type { Rpc } from "./anvil";
import { placeContract } from "./place-contract";

const BLOCKLOCK_CODE = "0x0402000000000000000000000000000000000101";
const RANDOMNESS_CODE = "0x0402000000000000000000000000000000000102";

/** The timelock and randomness senders behind their proxies, and an example of each. */
export async function placeSenders({
  rpc,
  network,
  relayer,
  committeeKeys,
}: {
  rpc: Rpc;
  network: NetworkConfig;
  relayer: Address;
  committeeKeys?: CommitteeKeys;
}): Promise<void> {
  if (!committeeKeys || network.bite) return;
  const { blocklockSender, randomnessSender, sealedBidAuction, dice } = COMMITTEE_CONTRACTS;
  const place = (address: Address, name: string, ...args: unknown[]): Promise<void> =>
    placeContract(rpc, address, encodeDeployData({ ...readArtifact(name), args }), relayer);
  const settings = (purpose: LastingPurpose): object => ({
    publicKey: g2ToStruct(g2FromHex(committeeKeys[purpose])),
    owner: relayer,
    operator: relayer,
    minGasPrice: parseGwei("3"),
    premiumPercent: 0n,
  });

  await place(BLOCKLOCK_CODE, "BlocklockSender", settings("blocklock"), true);
  await place(blocklockSender, "SenderProxy", BLOCKLOCK_CODE);
  await place(sealedBidAuction, "SealedBidAuction", blocklockSender);
  await place(RANDOMNESS_CODE, "RandomnessSender", settings("randomness"));
  await place(randomnessSender, "SenderProxy", RANDOMNESS_CODE);
  await place(dice, "Dice", randomnessSender);
}
