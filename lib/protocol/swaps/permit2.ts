import { type Address, encodeAbiParameters, type Hex, keccak256, parseAbiParameters } from "viem";

/** Uniswap's Permit2, at the same address on every chain. */
export const PERMIT2 = "0x000000000022D473030F116dDEE9F6B43aC78BA3";

export type Hook = { target: Address; callData: Hex; gasLimit: bigint };

/** The argument of `requestCrossChainSwapPermit2`, less its signature. */
export type Permit2Request = {
  requester: Address;
  tokenIn: Address;
  tokenOut: Address;
  amountIn: bigint;
  amountOut: bigint;
  solverFee: bigint;
  dstChainId: bigint;
  recipient: Address;
  /** Any number that the requester has not used with Permit2. */
  permitNonce: bigint;
  permitDeadline: bigint;
  preHooks: readonly Hook[];
  postHooks: readonly Hook[];
};

const types = {
  PermitWitnessTransferFrom: [
    { name: "permitted", type: "TokenPermissions" },
    { name: "spender", type: "address" },
    { name: "nonce", type: "uint256" },
    { name: "deadline", type: "uint256" },
    { name: "witness", type: "SwapRequestWitness" },
  ],
  TokenPermissions: [
    { name: "token", type: "address" },
    { name: "amount", type: "uint256" },
  ],
  SwapRequestWitness: [
    { name: "router", type: "address" },
    { name: "tokenIn", type: "address" },
    { name: "tokenOut", type: "address" },
    { name: "amountIn", type: "uint256" },
    { name: "amountOut", type: "uint256" },
    { name: "solverFee", type: "uint256" },
    { name: "dstChainId", type: "uint256" },
    { name: "recipient", type: "address" },
    { name: "additionalData", type: "bytes" },
  ],
};

export type Permit2TypedData = {
  domain: { name: string; chainId: number; verifyingContract: Address };
  types: typeof types;
  primaryType: "PermitWitnessTransferFrom";
  message: Record<string, unknown>;
};

/** What the requester signs. It must have approved Permit2 for the token. */
export function swapPermitTypedData(
  chainId: number,
  router: Address,
  request: Permit2Request,
): Permit2TypedData {
  const { tokenIn, tokenOut, amountIn, amountOut, solverFee, dstChainId, recipient } = request;
  const additionalData = `${hashHooks(request.preHooks)}${hashHooks(request.postHooks).slice(2)}`;
  return {
    domain: { name: "Permit2", chainId, verifyingContract: PERMIT2 },
    types,
    primaryType: "PermitWitnessTransferFrom",
    message: {
      permitted: { token: tokenIn, amount: amountIn + solverFee },
      spender: router,
      nonce: request.permitNonce,
      deadline: request.permitDeadline,
      witness: {
        router,
        tokenIn,
        tokenOut,
        amountIn,
        amountOut,
        solverFee,
        dstChainId,
        recipient,
        additionalData,
      },
    },
  };
}

function hashHooks(hooks: readonly Hook[]): Hex {
  return keccak256(
    encodeAbiParameters(parseAbiParameters("(address target, bytes callData, uint256 gasLimit)[]"), [hooks]),
  );
}
