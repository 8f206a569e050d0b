import { type Address, type LocalAccount, parseAbi } from "viem";
import type { Chain } from "./chain";
import { type Payer, RESOURCE, decodeHeader, encodeHeader, nowSeconds, signPayment } from "./payer";
import { type Answer, send } from "./send";

/** One entry of a v2 offer's `accepts`. */
export type Accept = {
  network: string;
  asset: Address;
  payTo: Address;
  amount: string;
  extra: { name: string; version: string; signatureType?: string; facilitatorAddress?: Address };
};

export type Offer = { error: string; accepts: Accept[]; extensions?: Record<string, unknown> };
export type Signed = { paymentPayload: object; headers: Record<string, string> };

const noncesAbi = parseAbi(["function nonces(address) view returns (uint256)"]);
const PERMIT = [
  { name: "owner", type: "address" },
  { name: "spender", type: "address" },
  { name: "value", type: "uint256" },
  { name: "nonce", type: "uint256" },
  { name: "deadline", type: "uint256" },
] as const;

export const offerIn = ({ headers }: Answer): Offer => decodeHeader<Offer>(headers["payment-required"]);

export async function askOffer(url: string, headers: Record<string, string> = {}): Promise<Offer> {
  return offerIn(await send(url, { headers }));
}

/** Pays an entry as it stands: by permit if it asks for one, and else by a transfer of USDC. */
export async function signAccept(
  chain: Chain,
  wallet: LocalAccount & Payer,
  accepted: Accept,
  url = RESOURCE,
): Promise<Signed> {
  const payload = await (accepted.extra.signatureType === "permit" ? signPermit : signTransfer)(
    chain,
    wallet,
    accepted,
  );
  const paymentPayload = { x402Version: 2, resource: { url }, accepted, payload };
  return { paymentPayload, headers: { "payment-signature": encodeHeader(paymentPayload) } };
}

async function signTransfer({ network }: Chain, wallet: Payer, { payTo, amount }: Accept): Promise<object> {
  const { authorization, signature } = await signPayment(wallet, { network, payTo, amount: BigInt(amount) });
  return { authorization, signature };
}

async function signPermit(
  chain: Chain,
  wallet: LocalAccount,
  { asset, amount, extra }: Accept,
): Promise<object> {
  const { name, version, facilitatorAddress } = extra;
  const domain = { name, version, chainId: chain.network.chainId, verifyingContract: asset };
  const message = {
    owner: wallet.address,
    spender: facilitatorAddress as Address,
    value: BigInt(amount),
    nonce: await chain.client.readContract({
      address: asset,
      abi: noncesAbi,
      functionName: "nonces",
      args: [wallet.address],
    }),
    deadline: BigInt(nowSeconds() + 300),
  };
  const types = { Permit: PERMIT };
  const fields = Object.entries(message).map(([field, value]) => [field, String(value)]);
  return {
    signature: await wallet.signTypedData({ domain, types, primaryType: "Permit", message }),
    permit: { ...Object.fromEntries(fields), domain },
  };
}
