import { base64 } from "@scure/base";
import { getTransactionDecoder, type Transaction } from "@solana/kit";
import { sha256 } from "viem";
import {
  attachSignature,
  buildPayment,
  toPayload,
  toWire,
  type UnsignedPayment,
} from "@/lib/protocol/solana/build-payment";
import { decodeTransaction } from "@/lib/protocol/solana/decode-transaction";
import { SOLANA_DEVNET, SOLANA_MAINNET } from "@/lib/protocol/solana/networks";
import { tokenAccountOf } from "@/lib/protocol/solana/token-account";
import { messageOf, X402Error } from "../client/errors";
import type { Holding, NodeCall, RailPayment } from "../client/rail-signer";
import { orRejected } from "../client/signer";
import type { Quote } from "../client/types";
import { findFate } from "./find-fate";
import type { Source } from "./source";

type Account = { owner: string; data: [string, string] };
type Latest = { context: { slot: number }; value: { blockhash: string; lastValidBlockHeight: number } };

/** A blockhash lasts 150 blocks, which is seldom longer than this. */
const LIFETIME_SECONDS = 90;
const AMOUNT_AT = 64;
const WALLET_CHAINS = { [SOLANA_MAINNET.id]: "solana:mainnet", [SOLANA_DEVNET.id]: "solana:devnet" };

export async function readBalance(node: NodeCall, { network, asset, owner }: Holding): Promise<bigint> {
  const account = await readAccount(
    node,
    tokenAccountOf(owner, asset, await programOf(node, network, asset)),
  );
  const data = base64.decode(account?.data[0] ?? "");
  return data.length < AMOUNT_AT + 8
    ? 0n
    : new DataView(data.buffer, data.byteOffset).getBigUint64(AMOUNT_AT, true);
}

export async function signPayment(
  node: NodeCall,
  quote: Quote & { decimals: number },
  source: Source,
): Promise<RailPayment> {
  const { network, asset: mint, payTo, decimals, extra } = quote;
  const [tokenProgram, { context, value }] = await Promise.all([
    programOf(node, network, mint),
    node<Latest>("getLatestBlockhash", [{ commitment: "confirmed" }]),
  ]);
  const validBefore = Math.floor(Date.now() / 1000) + LIFETIME_SECONDS;
  const unsigned = build({
    mint,
    tokenProgram,
    decimals,
    payer: source.address,
    payTo,
    amount: BigInt(quote.amount),
    feePayer: String(extra.feePayer),
    blockhash: value.blockhash,
    memo: typeof extra.memo === "string" ? extra.memo : undefined,
  });

  // A wallet may add instructions of its own, so what it gives back is what is paid with.
  const { wire, message, signature } = await orRejected(async () => {
    const signed = decodeTransaction((await signWith(source, unsigned, network)) ?? new Uint8Array());
    const own = signed.accounts[1] === source.address ? signed.signatures[1] : undefined;
    if (!own?.some(Boolean)) throw new Error("it gave the transaction back unsigned");
    if (signed.blockhash !== value.blockhash) throw new Error("it changed when the transaction expires");
    return { ...signed, signature: own };
  });
  const watched = {
    account: tokenAccountOf(source.address, mint, tokenProgram),
    signature,
    afterSlot: context.slot,
    lastHeight: value.lastValidBlockHeight,
  };
  return {
    payload: toPayload(wire),
    nonce: sha256(message),
    validBefore,
    fate: () => findFate(node, watched),
  };
}

function build(order: Parameters<typeof buildPayment>[0]): UnsignedPayment {
  try {
    return buildPayment(order);
  } catch (cause) {
    throw new X402Error("INVALID_PAYMENT_REQUIREMENTS", `The offer cannot be paid. ${messageOf(cause)}`, {
      cause,
    });
  }
}

async function signWith(
  source: Source,
  unsigned: UnsignedPayment,
  network: string,
): Promise<Uint8Array | undefined> {
  if ("signMessage" in source) return attachSignature(unsigned, source.signMessage(unsigned.message));
  if ("signWire" in source) return source.signWire(unsigned.transaction, WALLET_CHAINS[network]);
  const { kit } = source;
  const transactions = [getTransactionDecoder().decode(unsigned.transaction)] as never;
  if (!("signTransactions" in kit))
    return toWire((await kit.modifyAndSignTransactions(transactions))[0] as Transaction);
  const signature = ((await kit.signTransactions(transactions))[0] as Record<string, Uint8Array>)[
    kit.address
  ];
  return signature && attachSignature(unsigned, signature);
}

async function programOf(node: NodeCall, network: string, mint: string): Promise<string> {
  const account = await readAccount(node, mint);
  if (account) return account.owner;
  throw new X402Error(
    "CHAIN_UNAVAILABLE",
    `The node of ${network} has no mint ${mint}. It may serve another network.`,
  );
}

async function readAccount(node: NodeCall, address: string): Promise<Account | null> {
  const options = { encoding: "base64", commitment: "confirmed" };
  return (await node<{ value: Account | null }>("getAccountInfo", [address, options])).value;
}
