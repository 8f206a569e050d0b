import { keccak_256 } from "@noble/hashes/sha3.js";
import { domainSeparator, keccak256, stringToHex } from "viem";
import { type TransferAuthorization, transferAuthorizationTypes } from "@/lib/protocol/eip3009";
import { word } from "../../chain/multicall";
import type { TokenConfig } from "../../config/config";

const FIELDS = transferAuthorizationTypes.TransferWithAuthorization.map(
  ({ type, name }) => `${type} ${name}`,
);
const TYPE_HASH = word(keccak256(stringToHex(`TransferWithAuthorization(${FIELDS.join()})`)));

/** The authorization's six ABI words: the EIP-712 struct, and also the head of the token's calldata. */
export function authorizationWords({
  from,
  to,
  value,
  validAfter,
  validBefore,
  nonce,
}: TransferAuthorization): string {
  return word(from) + word(to) + word(value) + word(validAfter) + word(validBefore) + word(nonce);
}

/** The EIP-712 digest for one token, under the domain the operator configured, never one a request supplied. */
export function createDigester(
  chainId: number,
  token: TokenConfig,
): (authorization: TransferAuthorization) => Uint8Array {
  const separator = domainSeparator({
    domain: { ...token.domain, chainId, verifyingContract: token.address },
  });
  const prefix = Buffer.from(`1901${word(separator)}`, "hex");
  return (authorization) =>
    keccak_256(
      Buffer.concat([prefix, keccak_256(Buffer.from(TYPE_HASH + authorizationWords(authorization), "hex"))]),
    );
}
