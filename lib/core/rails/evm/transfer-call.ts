import { encodeFunctionData, type Hex, pad, toFunctionSelector } from "viem";
import { eip3009Abi, type TransferAuthorization } from "@/lib/protocol/eip3009";
import { word } from "../../chain/multicall";
import type { TokenConfig } from "../../config/config";
import type { ExpectedLog } from "../../relayer/tables";
import { authorizationWords } from "./digest";
import type { Ecdsa } from "./ecdsa";
import { AUTHORIZATION_USED } from "./uses";

const TRANSFER_WITH_VRS = toFunctionSelector(eip3009Abi[0]);

export function ecdsaTransferData(authorization: TransferAuthorization, { v, r, s }: Ecdsa): Hex {
  return `${TRANSFER_WITH_VRS}${authorizationWords(authorization)}${word(v)}${word(r)}${word(s)}`;
}

export function contractTransferData(authorization: TransferAuthorization, signature: Hex): Hex {
  const { from, to, value, validAfter, validBefore, nonce } = authorization;
  return encodeFunctionData({
    abi: [eip3009Abi[1]],
    args: [from, to, value, validAfter, validBefore, nonce, signature],
  });
}

export function usedLog(token: TokenConfig, { from, nonce }: TransferAuthorization): ExpectedLog {
  return { address: token.address, topics: [AUTHORIZATION_USED, pad(from), nonce] };
}
