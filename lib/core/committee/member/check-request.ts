import { keccak_256 } from "@noble/hashes/sha3.js";
import { type Address, decodeFunctionResult, encodeFunctionData, type Hex, toHex } from "viem";
import { routerAbi } from "@/lib/protocol/swaps/abi";
import { decodeCondition, isMet } from "@/lib/protocol/timelock/condition";
import { ChainUnavailableError, createRpc } from "../../chain/rpc";
import type { SignRequest } from "../sign-request";
import type { Standing } from "./check-swap";
import type { Settings } from "./folder";

const REQUESTED_AT = Buffer.from(keccak_256(Buffer.from("requestedAt(uint256)"))).toString("hex", 0, 4);

/** EVM code that returns `block.number`. */
const RETURN_BLOCK_NUMBER = "0x4360005260206000f3";

type OneChainRequest = Extract<SignRequest, { purpose: "blocklock" | "randomness" }>;

/** One member's own view of one chain. */
export type Witness = {
  chainId: number;
  height: () => Promise<number>;
  /** Whether the member's node shows, at confirmation depth, what the request rests on. Nothing is remembered, so a reorg counts at once. */
  confirms: (request: OneChainRequest) => Promise<boolean>;
  router: Address | undefined;
  /** What the router said of these swaps at confirmation depth. */
  standings: (requestIds: Hex[]) => Promise<readonly Standing[]>;
  messageProxy: Address | undefined;
  confidentialTokens: Address[] | undefined;
  /** What a contract answered at confirmation depth. */
  callConfirmed: (to: Address, data: Hex) => Promise<Hex | undefined>;
  close: () => Promise<void>;
};

export function createWitness({
  chainId,
  rpcUrl,
  confirmations,
  randomnessSender,
  router,
  messageProxy,
  confidentialTokens,
}: Settings["networks"][number]): Witness {
  const network = `eip155:${chainId}`;
  const { rpc, close } = createRpc(network, rpcUrl);

  // A wrong URL would release this chain's keys by another chain's height.
  const height = async (): Promise<number> => {
    const [served, head] = await Promise.all([
      rpc({ method: "eth_chainId" }),
      rpc({ method: "eth_blockNumber" }),
    ]);
    if (Number(served) !== chainId)
      throw new ChainUnavailableError(network, `it serves chain ${Number(served)}`);
    // On some rollups contracts see the parent chain's height, and a height that is ahead for them is long past for the node.
    const seenByContracts = await rpc({
      method: "eth_call",
      params: [{ data: RETURN_BLOCK_NUMBER }, "latest"],
    });
    if (Number(seenByContracts) < Number(head))
      throw new ChainUnavailableError(network, "its contracts count blocks differently");
    return Number(head);
  };

  const confirms = async (request: OneChainRequest): Promise<boolean> => {
    const confirmed = (await height()) - confirmations;
    if (confirmed < 0) return false;
    if (request.purpose === "blocklock") {
      const block = await rpc({
        method: "eth_getBlockByNumber",
        params: [`0x${confirmed.toString(16)}`, false],
      });
      return (
        block !== null &&
        isMet(decodeCondition(request.condition), { number: confirmed, timestamp: BigInt(block.timestamp) })
      );
    }
    if (!randomnessSender) return false;
    const data = `0x${REQUESTED_AT}${BigInt(request.requestId).toString(16).padStart(64, "0")}` as const;
    const requestedAt = Number(
      await rpc({ method: "eth_call", params: [{ to: randomnessSender, data }, "latest"] }),
    );
    return requestedAt > 0 && requestedAt <= confirmed;
  };

  const standings = async (requestIds: Hex[]): Promise<readonly Standing[]> => {
    const confirmed = (await height()) - confirmations;
    if (!router || confirmed < 0) return [];
    const read = { abi: routerAbi, functionName: "getStandings" } as const;
    const call = { to: router, data: encodeFunctionData({ ...read, args: [requestIds] }) };
    return decodeFunctionResult({
      ...read,
      data: await rpc({ method: "eth_call", params: [call, toHex(confirmed)] }),
    });
  };

  const callConfirmed = async (to: Address, data: Hex): Promise<Hex | undefined> => {
    const confirmed = (await height()) - confirmations;
    return confirmed < 0 ? undefined : rpc({ method: "eth_call", params: [{ to, data }, toHex(confirmed)] });
  };

  return {
    chainId,
    height,
    confirms,
    router,
    standings,
    messageProxy,
    confidentialTokens,
    callConfirmed,
    close,
  };
}
