import {
  type Address,
  checksumAddress,
  decodeFunctionData,
  type Hex,
  type RpcLog,
  toEventSelector,
} from "viem";
import { isBiteAddress } from "@/lib/protocol/bite/envelope";
import { PERMIT2_PROXIES } from "@/lib/protocol/x402/permit2";
import { exactProxyAbi, uptoProxyAbi } from "@/lib/protocol/x402/permit2-abi";
import { readDecrypted } from "../../../chain/bite";
import type { Chain } from "../../../chain/chain";
import { ChainUnavailableError } from "../../../chain/rpc";
import type { Use } from "../../rail";
import { TRANSFER, topicAddress } from "../uses";
import { permit2Name } from "./read-permit2";

export const SETTLED_EVENTS = [toEventSelector("Settled()"), toEventSelector("SettledWithPermit()")];

const PROXIES = Object.values(PERMIT2_PROXIES).map((address) => address.toLowerCase());
const ABI = [...exactProxyAbi, ...uptoProxyAbi];

type Moved = { asset: Address; payer: Address; to: Address; amount: bigint };
type Settlement = Moved & { nonce: bigint };

/**
 * A proxy's event says only that it has just made a transfer. The nonce is in no log, so it is read from the
 * transaction, and only from one sent straight to the proxy: bytes that another contract was handed prove nothing.
 */
export async function decodePermit2Uses(chain: Chain, logs: RpcLog[]): Promise<Use[]> {
  // The call that the transaction itself made is the last to end.
  const lastOf = new Map<Hex, { moved: Moved; block: number }>();
  for (const [i, log] of logs.entries()) {
    const moved = PROXIES.includes(log.address.toLowerCase()) && transferBefore(log, logs[i - 1]);
    if (moved && log.transactionHash)
      lastOf.set(log.transactionHash, { moved, block: Number(log.blockNumber) });
  }
  const uses = [...lastOf].map(async ([transaction, { moved, block }]): Promise<Use[]> => {
    const { asset, payer, to, amount } = moved;
    const call = await readCall(chain, transaction);
    if (call?.asset !== asset || call.payer !== payer || call.to !== to || call.amount !== amount) return [];
    return [{ asset, payer, nonce: permit2Name(call.nonce), transaction, block, transfer: { to, amount } }];
  });
  return (await Promise.all(uses)).flat();
}

function transferBefore(settled: RpcLog, log: RpcLog | undefined): Moved | undefined {
  const [event, from, to] = log?.topics ?? [];
  if (!log || event !== TRANSFER || !from || !to || log.transactionHash !== settled.transactionHash)
    return undefined;
  // Otherwise the proxy moved a token that is not watched, and this is someone else's transfer.
  if (Number(log.logIndex) + 1 !== Number(settled.logIndex)) return undefined;
  return {
    asset: checksumAddress(log.address),
    payer: topicAddress(from),
    to: topicAddress(to),
    amount: BigInt(log.data),
  };
}

async function readCall(chain: Chain, hash: Hex): Promise<Settlement | undefined> {
  const transaction = await chain.rpc({ method: "eth_getTransactionByHash", params: [hash] });
  if (!transaction)
    throw new ChainUnavailableError(chain.network.id, "a transaction is missing from its block");
  const { to, data } =
    chain.network.bite && isBiteAddress(transaction.to)
      ? await readDecrypted(chain.rpc, hash)
      : { to: transaction.to, data: transaction.input };
  return PROXIES.includes(to?.toLowerCase() ?? "") ? decodeCall(data) : undefined;
}

function decodeCall(data: Hex): Settlement | undefined {
  try {
    const { functionName, args } = decodeFunctionData({ abi: ABI, data });
    type Permit = { permitted: { token: Address; amount: bigint }; nonce: bigint };
    const [{ permitted, nonce }, ...rest] = args.slice(functionName === "settle" ? 0 : 1) as [
      Permit,
      ...unknown[],
    ];
    const [payer, { to }] = rest.slice(-3) as [Address, { to: Address }];
    return {
      asset: permitted.token,
      payer,
      to,
      nonce,
      amount: typeof rest[0] === "bigint" ? rest[0] : permitted.amount,
    };
  } catch {
    return undefined;
  }
}
