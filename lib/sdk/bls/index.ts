export {
  g1FromHex,
  g1FromStruct,
  type G1Struct,
  g1ToHex,
  g1ToStruct,
  g2FromHex,
  g2FromStruct,
  type G2Struct,
  g2ToHex,
  g2ToStruct,
} from "@/lib/protocol/bls/evm";
export { digestToG1Karak, hashToG1, hashToG1Karak } from "@/lib/protocol/bls/hash-to-curve";
export { add, G1, G2, InvalidPointError, negate, subtract } from "@/lib/protocol/bls/points";
export {
  aggregateKeys,
  aggregateSignatures,
  isOneKey,
  type KeyPair,
  keyPairOf,
  publicKeyOf,
  randomSecretKey,
  sign,
  verify,
  verifyWithPair,
} from "@/lib/protocol/bls/signature";
export {
  combineSecret,
  combineSignatures,
  type Dealing,
  InvalidSharesError,
  type Share,
  shareKey,
  splitSecret,
} from "@/lib/protocol/bls/threshold";
