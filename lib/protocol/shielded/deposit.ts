import { type Address, encodeAbiParameters, type Hex, keccak256, parseAbiParameters } from "viem";
import { type TransferAuthorization, transferAuthorizationTypes } from "../eip3009";
import type { PoolId } from "./context";

/** A token's address, and the name and version in its EIP-712 domain. */
export type TokenDomain = { address: Address; name: string; version: string };

export type DepositTerms = {
  from: Address;
  value: bigint;
  validAfter: bigint;
  validBefore: bigint;
  precommitment: bigint;
};

const receiveAuthorizationTypes = {
  ReceiveWithAuthorization: transferAuthorizationTypes.TransferWithAuthorization,
} as const;

export type DepositTypedData = {
  domain: { name: string; version: string; chainId: number; verifyingContract: Address };
  types: typeof receiveAuthorizationTypes;
  primaryType: "ReceiveWithAuthorization";
  message: TransferAuthorization;
};

/** Ties an authorization to one note, so whoever relays it cannot name another, and a wallet funds a note once. */
export function depositNonce(pool: Address, precommitment: bigint): Hex {
  return keccak256(encodeAbiParameters(parseAbiParameters("address, uint256"), [pool, precommitment]));
}

/** What a wallet signs to fund a note with no gas. */
export function depositTypedData(
  { chainId, pool }: PoolId,
  { address, name, version }: TokenDomain,
  { from, value, validAfter, validBefore, precommitment }: DepositTerms,
): DepositTypedData {
  return {
    domain: { name, version, chainId, verifyingContract: address },
    types: receiveAuthorizationTypes,
    primaryType: "ReceiveWithAuthorization",
    message: { from, to: pool, value, validAfter, validBefore, nonce: depositNonce(pool, precommitment) },
  };
}
