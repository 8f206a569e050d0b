import { type Address, encodeAbiParameters, type Hex, keccak256, parseAbiParameters } from "viem";
import { hashToField } from "./field";

export type PoolId = { chainId: number; pool: Address };

/** `b` is in the pairing precompile's order, imaginary part first. */
export type Proof = {
  a: readonly [bigint, bigint];
  b: readonly [readonly [bigint, bigint], readonly [bigint, bigint]];
  c: readonly [bigint, bigint];
};

export type Spend = {
  nullifier: bigint;
  changeCommitment: bigint;
  amount: bigint;
  stateRoot: bigint;
  associationRoot: bigint;
  proof: Proof;
};

/** `caller` is the only address that may send the withdrawal, or the zero address for anyone. */
export type Payout = { caller: Address; recipient: Address; feeRecipient: Address; fee: bigint };

/** `expiresAt` is in Unix seconds. */
export type Quote = { precommitment: bigint; amount: bigint; expiresAt: bigint };

const PAYOUT = "(address caller, address recipient, address feeRecipient, uint256 fee)";
const QUOTE = "(uint256 precommitment, uint256 amount, uint64 expiresAt)";

/** The public input that binds a withdrawal's proof to its chain, pool, recipient and fee. */
export function payoutContext({ chainId, pool }: PoolId, payout: Payout): bigint {
  const types = parseAbiParameters(`uint256, address, uint8, ${PAYOUT}`);
  return hashToField(encodeAbiParameters(types, [BigInt(chainId), pool, 1, payout]));
}

/** The public input that binds a payment's proof to its chain, pool and quote. */
export function quoteContext({ chainId, pool }: PoolId, quote: Quote): bigint {
  const types = parseAbiParameters(`uint256, address, uint8, ${QUOTE}`);
  return hashToField(encodeAbiParameters(types, [BigInt(chainId), pool, 2, quote]));
}

export function quoteIdOf({ chainId, pool }: PoolId, quote: Quote): Hex {
  const types = parseAbiParameters(`uint256, address, ${QUOTE}`);
  return keccak256(encodeAbiParameters(types, [BigInt(chainId), pool, quote]));
}

/** What the pool calls a deposit or a paid request, and all of its change. */
export function labelOf({ chainId, pool }: PoolId, depositIndex: number | bigint): bigint {
  const types = parseAbiParameters("uint256, address, uint256");
  return hashToField(encodeAbiParameters(types, [BigInt(chainId), pool, BigInt(depositIndex)]));
}

/** The router's fee on a redemption, rounded down. */
export function redemptionFee(amount: bigint, feeBps: number): bigint {
  return (amount * BigInt(feeBps)) / 10_000n;
}
