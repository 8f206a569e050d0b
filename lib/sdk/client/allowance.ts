import { type Address, type Hex, type LocalAccount, maxUint256 } from "viem";
import { PERMIT2 } from "@/lib/protocol/swaps/permit2";
import { SPONSORED_APPROVAL } from "@/lib/protocol/x402/permit2";
import type { Buyer } from "./buyer";
import { callData, findRpc, readNumber, requireRpc } from "./chain";
import { X402Error } from "./errors";
import { chainIdOf } from "./networks";
import { evmSigner } from "./payers";
import { hasDomain, type Way } from "./quote";
import { extensionOf } from "./read-offer";
import type { Rpc } from "./signer";
import type { Quote } from "./types";
import { pause } from "./waiting";

const POLL_MS = 500;
const MINING_SECONDS = 180;

/** What Permit2 may move of the payer's token, or `undefined` when the chain cannot say. */
export async function tryAllowance(buyer: Buyer, quote: Quote, payer: string): Promise<bigint | undefined> {
  const rpc = await findRpc(buyer, quote.network);
  return (
    rpc && readNumber(rpc, quote.asset, "allowance(address,address)", [payer, PERMIT2]).catch(() => undefined)
  );
}

export function isSponsored({ offer, quote }: Way): boolean {
  return quote.method === "permit2" && !!extensionOf(offer, SPONSORED_APPROVAL) && hasDomain(quote.extra);
}

export function approvalRequired({ network, asset }: Quote): X402Error {
  return new X402Error(
    "PERMIT2_APPROVAL_REQUIRED",
    `This seller is paid through Permit2, which may not move enough of your token yet. Call approvePermit2("${network}", "${asset}") once. It costs gas.`,
  );
}

/** Sends the approval and waits until it is mined. */
export async function approvePermit2(
  buyer: Buyer,
  network: string,
  to: Address,
  amount = maxUint256,
): Promise<Hex> {
  const [signer, { turns }] = [evmSigner(buyer), buyer];
  const chainId = chainIdOf(network);
  const call = {
    from: await signer.connect(),
    to,
    data: callData("approve(address,uint256)", [PERMIT2, amount]),
  };
  const rpc = await requireRpc(buyer, network);
  const hash = signer.wallet
    ? await signer.wallet.onChain(chainId, () => signer.wallet.rpc<Hex>("eth_sendTransaction", call))
    : await turns(network, () => sendSigned(rpc, signer.account, chainId, call));

  const waiting = AbortSignal.timeout(MINING_SECONDS * 1000);
  for (; !waiting.aborted; await pause(waiting, POLL_MS).catch(() => undefined)) {
    const receipt = await rpc<{ status: Hex } | null>("eth_getTransactionReceipt", hash).catch(() => null);
    if (receipt && Number(receipt.status) === 1) return hash;
    if (receipt) throw new X402Error("PERMIT2_APPROVAL_REQUIRED", `The approval ${hash} reverted.`);
  }
  throw new X402Error("TIMEOUT", `The approval ${hash} was not mined within ${MINING_SECONDS} seconds.`);
}

async function sendSigned(
  rpc: Rpc,
  account: LocalAccount,
  chainId: number,
  call: { from: Address; to: Address; data: Hex },
): Promise<Hex> {
  const [nonce, gas, price, funds] = await Promise.all([
    rpc<Hex>("eth_getTransactionCount", call.from, "pending"),
    rpc<Hex>("eth_estimateGas", call),
    rpc<Hex>("eth_gasPrice"),
    rpc<Hex>("eth_getBalance", call.from, "latest"),
  ]);
  // A quarter over the going price, so that it is still good a few blocks later.
  const fees = { gas: BigInt(gas), gasPrice: (BigInt(price) * 5n) / 4n };
  if (BigInt(funds) < fees.gas * fees.gasPrice)
    throw new X402Error(
      "INSUFFICIENT_BALANCE",
      `The approval needs ${fees.gas * fees.gasPrice} wei for gas on eip155:${chainId}, and ${call.from} has ${BigInt(funds)}.`,
    );
  const signed = await account.signTransaction({
    chainId,
    to: call.to,
    data: call.data,
    nonce: Number(nonce),
    ...fees,
  });
  return rpc("eth_sendRawTransaction", signed);
}
