import {
  type Address,
  checksumAddress,
  decodeFunctionData,
  type Hex,
  type RpcLog,
  toEventSelector,
  toFunctionSelector,
} from "viem";
import { PERMIT2_PROXIES } from "@/lib/protocol/x402/permit2";
import { exactProxyAbi, uptoProxyAbi } from "@/lib/protocol/x402/permit2-abi";
import type { Chain } from "../../../chain/chain";
import { ChainUnavailableError } from "../../../chain/rpc";
import type { Use } from "../../rail";
import { TRANSFER, topicAddress } from "../uses";
import { isNonceSpent } from "./nonce-bit";
import { permit2Name } from "./read-permit2";

export const SETTLED_EVENTS = [toEventSelector("Settled()"), toEventSelector("SettledWithPermit()")];

const PROXIES = Object.values(PERMIT2_PROXIES).map((address) => address.toLowerCase());
const ABI = [...exactProxyAbi, ...uptoProxyAbi];
const SELECTORS = new RegExp(ABI.map((item) => toFunctionSelector(item).slice(2)).join("|"), "g");

/** Bounds what a stranger's transaction can make the watcher decode. */
const MAX_CALLS = 200;

type Moved = { asset: Address; payer: Address; to: Address; amount: bigint };
type Settlement = Moved & { nonce: bigint };

/**
 * A proxy's event says only that it has just made a transfer. The nonce is in no log, so it is read from the
 * transaction: from the call itself, or from a call that another contract was given to pass on.
 */
export async function decodePermit2Uses(chain: Chain, logs: RpcLog[]): Promise<Use[]> {
  const byTransaction = new Map<Hex, { moved: Moved[]; block: number }>();
  for (const [i, log] of logs.entries()) {
    const moved = PROXIES.includes(log.address.toLowerCase()) && transferBefore(log, logs[i - 1]);
    if (!moved || !log.transactionHash) continue;
    const entry = byTransaction.get(log.transactionHash) ?? { moved: [], block: Number(log.blockNumber) };
    entry.moved.push(moved);
    byTransaction.set(log.transactionHash, entry);
  }
  const uses: Use[] = [];
  for (const [transaction, { moved, block }] of byTransaction) {
    for (const { asset, payer, nonce, to, amount } of await matchCalls(chain, transaction, moved)) {
      uses.push({ asset, payer, nonce: permit2Name(nonce), transaction, block, transfer: { to, amount } });
    }
  }
  return uses;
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

/** Each transfer accounts for one call at most, so that one payment cannot pass for two. */
async function matchCalls(chain: Chain, hash: Hex, transfers: Moved[]): Promise<Settlement[]> {
  const transaction = await chain.rpc({ method: "eth_getTransactionByHash", params: [hash] });
  if (!transaction)
    throw new ChainUnavailableError(chain.network.id, "a transaction is missing from its block");
  const direct = PROXIES.includes(transaction.to?.toLowerCase() ?? "");
  const starts = direct
    ? [2]
    : [...transaction.input.matchAll(SELECTORS)].slice(0, MAX_CALLS).map(({ index }) => index);
  const left = [...transfers];
  const matched: Settlement[] = [];
  for (const call of starts.flatMap((start) => decodeCall(`0x${transaction.input.slice(start)}`) ?? [])) {
    const position = left.findIndex(
      ({ asset, payer, to, amount }) =>
        asset === call.asset && payer === call.payer && to === call.to && amount === call.amount,
    );
    if (position === -1 || !(direct || (await isNonceSpent(chain, call.payer, call.nonce)))) continue;
    left.splice(position, 1);
    matched.push(call);
  }
  return matched;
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
