import { randomBytes } from "node:crypto";
import { type Address, type Hex, type TypedDataDomain, getAddress, hashTypedData, toHex } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import type { NetworkConfig } from "@/lib/core/config/config";

// x402 is written out here a second time, so that the tests share no mistake with lib/protocol.

export type Payer = { address: Address; sign(parameters: { hash: Hex }): Promise<Hex> };

export type Authorization = {
  from: Address;
  to: Address;
  value: string;
  validAfter: string;
  validBefore: string;
  nonce: Hex;
};

export type SignedAuthorization = { authorization: Authorization; signature: Hex };

export type Terms = { network: NetworkConfig; payTo: Address; amount: bigint; maxTimeoutSeconds?: number };

export type Payment = SignedAuthorization & {
  /** What a buyer adds to its request. */
  headers: Record<string, string>;
  /** What a seller posts to a facilitator. */
  body: { x402Version: number; paymentPayload: object; paymentRequirements: object };
};

export const RESOURCE = "http://127.0.0.1/resource";

const TYPES = {
  TransferWithAuthorization: [
    { name: "from", type: "address" },
    { name: "to", type: "address" },
    { name: "value", type: "uint256" },
    { name: "validAfter", type: "uint256" },
    { name: "validBefore", type: "uint256" },
    { name: "nonce", type: "bytes32" },
  ],
} as const;

export const newWallet = (): ReturnType<typeof privateKeyToAccount> =>
  privateKeyToAccount(generatePrivateKey());
export const newAddress = (): Address => getAddress(toHex(randomBytes(20)));
export const nowSeconds = (): number => Math.floor(Date.now() / 1000);
export const encodeHeader = (value: unknown): string => Buffer.from(JSON.stringify(value)).toString("base64");
export const decodeHeader = <Json>(header: unknown): Json =>
  JSON.parse(Buffer.from(String(header), "base64").toString());

export function usdcDomain({ chainId, tokens: [usdc] }: NetworkConfig): TypedDataDomain {
  return { ...usdc.domain, chainId, verifyingContract: usdc.address };
}

/** One entry of an offer's `accepts`. */
export function requirementsOf(
  { network, payTo, amount, maxTimeoutSeconds = 300 }: Terms,
  version: 1 | 2,
): object {
  const [usdc] = network.tokens;
  const shared = { scheme: "exact", asset: usdc.address, payTo, maxTimeoutSeconds, extra: usdc.domain };
  if (version === 2) return { ...shared, network: network.id, amount: String(amount) };
  const described = { resource: RESOURCE, description: "", mimeType: "application/json" };
  return { ...shared, ...described, network: network.name, maxAmountRequired: String(amount) };
}

/** Signs a payment of `terms`. Authorization fields in `changes` are signed in place of the right ones. */
export async function signPayment(
  payer: Payer,
  terms: Terms,
  { version = 2, ...changes }: Partial<Authorization> & { version?: 1 | 2 } = {},
): Promise<Payment> {
  const authorization: Authorization = {
    from: payer.address,
    to: terms.payTo,
    value: String(terms.amount),
    validAfter: "0",
    validBefore: String(nowSeconds() + (terms.maxTimeoutSeconds ?? 300)),
    nonce: toHex(randomBytes(32)),
    ...changes,
  };
  const hash = hashTypedData({
    domain: usdcDomain(terms.network),
    types: TYPES,
    primaryType: "TransferWithAuthorization",
    message: {
      ...authorization,
      value: BigInt(authorization.value),
      validAfter: BigInt(authorization.validAfter),
      validBefore: BigInt(authorization.validBefore),
    },
  });
  const payload = { authorization, signature: await payer.sign({ hash }) };
  const paymentRequirements = requirementsOf(terms, version);
  const paymentPayload =
    version === 2
      ? { x402Version: 2, resource: { url: RESOURCE }, accepted: paymentRequirements, payload }
      : { x402Version: 1, scheme: "exact", network: terms.network.name, payload };
  return {
    ...payload,
    headers: { [version === 2 ? "payment-signature" : "x-payment"]: encodeHeader(paymentPayload) },
    body: { x402Version: version, paymentPayload, paymentRequirements },
  };
}
