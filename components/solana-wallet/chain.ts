// This file brings in @solana/kit, so it is only ever imported with `import()`.
import { address, createSolanaRpc, getBase64Encoder, getU64Decoder } from "@solana/kit";
import type { AnyAsset } from "@/components/wallet/assets";
import { buildPayment } from "@/lib/protocol/solana/build-payment";
import { tokenAccountOf } from "@/lib/protocol/solana/token-account";
import type { RequirementsV2 } from "@/lib/protocol/x402/requirements";

export { toPayload } from "@/lib/protocol/solana/build-payment";

type Rpc = ReturnType<typeof createSolanaRpc<string>>;

/** A token account holds its mint, its owner, and then its amount. */
const AMOUNT_AT = 64;
const CONFIRMED = { commitment: "confirmed" } as const;
const AS_BYTES = { ...CONFIRMED, encoding: "base64" } as const;

function rpcOf({ network }: AnyAsset): Rpc {
  if (!network.rpcUrl) throw new Error(`This instance publishes no node for ${network.label}.`);
  return createSolanaRpc(network.rpcUrl);
}

async function readTokenProgram(asset: AnyAsset): Promise<string> {
  const { value: mint } = await rpcOf(asset).getAccountInfo(address(asset.token.address), AS_BYTES).send();
  if (!mint) throw new Error(`${asset.network.label}’s node does not know ${asset.token.symbol}.`);
  return mint.owner;
}

export async function readBalance(asset: AnyAsset, owner: string): Promise<bigint> {
  const account = tokenAccountOf(owner, asset.token.address, await readTokenProgram(asset));
  const { value } = await rpcOf(asset).getAccountInfo(address(account), AS_BYTES).send();
  return value ? getU64Decoder().decode(getBase64Encoder().encode(value.data[0]), AMOUNT_AT) : 0n;
}

/** The unsigned transaction that pays one entry of an offer. */
export async function draftPayment(
  asset: AnyAsset,
  entry: RequirementsV2,
  payer: string,
): Promise<Uint8Array> {
  const [tokenProgram, { value: latest }] = await Promise.all([
    readTokenProgram(asset),
    rpcOf(asset).getLatestBlockhash(CONFIRMED).send(),
  ]).catch((cause: unknown) => {
    throw new Error(`${asset.network.label}’s node could not be read. Nothing was signed.`, { cause });
  });
  const { feePayer, memo } = entry.extra;
  return buildPayment({
    mint: asset.token.address,
    decimals: asset.token.decimals,
    tokenProgram,
    payer,
    payTo: entry.payTo,
    amount: BigInt(entry.amount),
    feePayer: String(feePayer),
    blockhash: latest.blockhash,
    memo: typeof memo === "string" ? memo : undefined,
  }).transaction;
}
