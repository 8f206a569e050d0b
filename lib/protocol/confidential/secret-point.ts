import { type Hex, stringToBytes } from "viem";
import { hashToG1 } from "../bls/hash-to-curve";
import type { G1 } from "../bls/points";
import type { TokenPlace } from "./requests";

const TAG = "meterlock-confidential-v1-BN254G1_XMD:KECCAK-256_SVDW_RO_";

/** Names one secret of one token: that of one encrypted amount, or of the balances that one callback wrote. */
export type SecretName = `amount ${Hex} ${Hex}` | `balances ${Hex}`;

/** The secret is the `confidential` key's signature on this point. It takes a threshold of members, and only they see it. */
export function secretPoint({ chainId, token }: TokenPlace, name: SecretName): G1 {
  return hashToG1(stringToBytes(`${chainId} ${token} ${name}`.toLowerCase()), TAG);
}
