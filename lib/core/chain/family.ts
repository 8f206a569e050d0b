import {
  type Address,
  encodeFunctionData,
  type Hex,
  parseAbi,
  parseGwei,
  slice,
  type TransactionSerializable,
} from "viem";
import type { NetworkConfig } from "../config/config";
import type { Chain } from "./chain";

export type Fees = { maxFeePerGas: bigint; maxPriorityFeePerGas: bigint };

type Node = Pick<Chain, "network" | "rpc">;

const ARB_SYS = "0x0000000000000000000000000000000000000064";
const NODE_INTERFACE = "0x00000000000000000000000000000000000000C8";
const POLYGON_LEAST_TIP = parseGwei("25");

const heightAbi = parseAbi([
  "function getBlockNumber() view returns (uint256)",
  "function arbBlockNumber() view returns (uint256)",
]);
const nodeInterfaceAbi = parseAbi([
  "function gasEstimateL1Component(address to, bool contractCreation, bytes data) payable returns (uint64, uint256, uint256)",
]);

/** The read that gives the height as logs count it. On Arbitrum `block.number`, and so Multicall3's, is Ethereum's. */
export function heightRead({ network, multicall }: Pick<Chain, "network" | "multicall">): {
  address: Address;
  abi: typeof heightAbi;
  functionName: "getBlockNumber" | "arbBlockNumber";
} {
  return network.family === "arbitrum"
    ? { address: ARB_SYS, abi: heightAbi, functionName: "arbBlockNumber" }
    : { address: multicall, abi: heightAbi, functionName: "getBlockNumber" };
}

/** Twice the base fee outlasts several full blocks; only what the block charges is paid. */
export async function goingFees({ network, rpc }: Node): Promise<Fees> {
  if (network.family === "skale")
    return { maxFeePerGas: BigInt(await rpc({ method: "eth_gasPrice" })), maxPriorityFeePerGas: 0n };
  const [block, suggested] = await Promise.all([
    rpc({ method: "eth_getBlockByNumber", params: ["latest", false] }),
    rpc({ method: "eth_maxPriorityFeePerGas" }).then(BigInt),
  ]);
  const tip = network.family === "polygon" && suggested < POLYGON_LEAST_TIP ? POLYGON_LEAST_TIP : suggested;
  return { maxFeePerGas: 2n * BigInt(block?.baseFeePerGas ?? 0) + tip, maxPriorityFeePerGas: tip };
}

/** SKALE asks for legacy transactions, whose one price is charged in full. */
export function toSign(
  { chainId, family }: NetworkConfig,
  {
    maxFeePerGas,
    maxPriorityFeePerGas,
    ...rest
  }: Fees & { to?: Address; data: Hex; value?: bigint; gas: bigint; nonce: number },
): TransactionSerializable {
  return family === "skale"
    ? { ...rest, chainId, type: "legacy", gasPrice: maxFeePerGas }
    : { ...rest, chainId, type: "eip1559", maxFeePerGas, maxPriorityFeePerGas };
}

/** Arbitrum takes the cost of posting a transaction to Ethereum out of its gas limit. Doubled, as that cost moves. */
export async function postingGas(
  { network, rpc }: Node,
  { to, data }: { to: Address; data: Hex },
): Promise<bigint> {
  if (network.family !== "arbitrum") return 0n;
  const question = encodeFunctionData({ abi: nodeInterfaceAbi, args: [to, false, data] });
  const answer = await rpc({
    method: "eth_call",
    params: [{ to: NODE_INTERFACE, data: question }, "latest"],
  });
  if (answer === "0x") throw new Error(`${network.name} has no NodeInterface. Check its "family".`);
  return 2n * BigInt(slice(answer, 0, 32));
}
