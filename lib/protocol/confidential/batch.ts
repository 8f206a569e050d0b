import {
  type Address,
  type ContractFunctionReturnType,
  decodeFunctionResult,
  encodeAbiParameters,
  type Hex,
  hexToBytes,
  keccak256,
  parseAbiParameters,
} from "viem";
import { chainTag } from "../bls/chain-tag";
import { hashToG1 } from "../bls/hash-to-curve";
import type { G1 } from "../bls/points";
import { confidentialAbi } from "./abi";
import type { TokenPlace } from "./requests";

/** The most requests that one callback ends. */
export const MAX_BATCH = 16;

/** What the `BLSBN254SignatureScheme` of the `callback` key is deployed with. */
export const CALLBACK_APPLICATION = "callback-v1";

/** A request, with both parties' accounts and viewer keys as they stand before the batch. */
export type Step = ContractFunctionReturnType<typeof confidentialAbi, "view", "readBatch">[1][number];

/** The requests at the head of a token's queue. `digest` covers all that their result depends on. */
export type Batch = TokenPlace & { firstId: bigint; steps: readonly Step[]; digest: Hex };

export type NewBalance = { holder: Address; forCommittee: [Hex, Hex]; forViewer: [Hex, Hex] };

/** One outcome for each request of the batch, and a balance for each account that they touched. */
export type Callback = { digest: Hex; outcomes: number[]; balances: NewBalance[] };

/** `returned` is what `readBatch` answered, byte for byte. */
export function decodeBatch({ chainId, token }: TokenPlace, returned: Hex): Batch {
  const [firstId, steps] = decodeFunctionResult({
    abi: confidentialAbi,
    functionName: "readBatch",
    data: returned,
  });
  return { chainId, token, firstId, steps, digest: keccak256(returned) };
}

export function callbackMessage({ chainId, token }: TokenPlace, callback: Callback): Hex {
  return encodeAbiParameters(
    parseAbiParameters(
      "uint256, address, bytes32, uint8[], (address holder, bytes32[2] forCommittee, bytes32[2] forViewer)[]",
    ),
    [BigInt(chainId), token, callback.digest, callback.outcomes, callback.balances],
  );
}

/** What the `callback` key signs. */
export function callbackPoint(place: TokenPlace, callback: Callback): G1 {
  return hashToG1(
    hexToBytes(keccak256(callbackMessage(place, callback))),
    `${CALLBACK_APPLICATION}-BN254G1_XMD:KECCAK-256_SVDW_RO_${chainTag(place.chainId)}_`,
  );
}
