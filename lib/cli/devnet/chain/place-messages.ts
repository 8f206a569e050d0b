import { encodeFunctionData, type Hex, parseGwei } from "viem";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import { MESSAGE_CONTRACTS } from "@/lib/core/config/local";
import { g2FromHex, g2ToStruct } from "@/lib/protocol/bls/evm";
import { artifactPlacer, applyCall, hasCode } from "./place-contract";
import type { SetUpContext } from "./set-up";

const VALIDATOR = "0x0402000000000000000000000000000000000131";
const GAS_PRICE = parseGwei("3");

/** The message proxy, connected to each other local chain, and its example. What the admin changes later stays. */
export async function placeMessages({
  rpc,
  network,
  relayer,
  committeeKeys,
  swaps,
  networks = [],
}: SetUpContext): Promise<void> {
  if (!committeeKeys || !swaps) return;
  const { messageProxy: to, noteBoard } = MESSAGE_CONTRACTS;
  const place = artifactPlacer(rpc);
  const { abi } = readArtifact("MessageProxy");
  const encode = (functionName: string, ...args: unknown[]): Hex =>
    encodeFunctionData({ abi, functionName, args });
  const administer = (data: Hex): Promise<void> => applyCall(rpc, { from: swaps.admin, to, data });

  const isNew = !(await hasCode(rpc, noteBoard));
  const { x, y } = g2ToStruct(g2FromHex(committeeKeys.message));
  await place(VALIDATOR, "BLSBN254SignatureScheme", x, y, "message-v1");
  await place(to, "MessageProxy", VALIDATOR, swaps.admin, relayer);
  await place(noteBoard, "NoteBoard", to);
  if (isNew) await administer(encode("registerExtraContractForAll", noteBoard));

  for (const { name, chainId } of networks) {
    if (chainId === network.chainId) continue;
    const connected = await rpc<Hex>("eth_call", { to, data: encode("isConnectedChain", name) }, "latest");
    if (BigInt(connected) === 0n) await administer(encode("connectChain", name, chainId, to, GAS_PRICE));
  }
}
