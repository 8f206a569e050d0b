import type { Address, Hex, TypedDataDefinition } from "viem";
import { PERMIT2 } from "../swaps/permit2";

export type Scheme = "exact" | "upto";

/** The spenders that the x402 project has deployed, at the same address on every chain. */
export const PERMIT2_PROXIES = {
  exact: "0x402085c248EeA27D92E8b30b2C58ed07f9E20001",
  upto: "0x4020A4f3b7b90ccA423B9fabCc0CE57C6C240002",
} as const;

/** The extension by which a payer with no gas approves Permit2, with an EIP-2612 permit for exactly the payment's amount. */
export const SPONSORED_APPROVAL = "eip2612GasSponsoring";

/** With a `facilitator` it is an `upto` authorization, and `amount` is the most that can be taken. */
export type Permit2Authorization = {
  from: Address;
  token: Address;
  amount: bigint;
  nonce: bigint;
  deadline: bigint;
  to: Address;
  validAfter: bigint;
  facilitator?: Address;
};

export function schemeOf({ facilitator }: Permit2Authorization): Scheme {
  return facilitator ? "upto" : "exact";
}

export function permit2TypedData(chainId: number, authorization: Permit2Authorization): TypedDataDefinition {
  const { token, amount, nonce, deadline, to, validAfter, facilitator } = authorization;
  return {
    domain: { name: "Permit2", chainId, verifyingContract: PERMIT2 },
    types: {
      PermitWitnessTransferFrom: [
        { name: "permitted", type: "TokenPermissions" },
        { name: "spender", type: "address" },
        { name: "nonce", type: "uint256" },
        { name: "deadline", type: "uint256" },
        { name: "witness", type: "Witness" },
      ],
      TokenPermissions: [
        { name: "token", type: "address" },
        { name: "amount", type: "uint256" },
      ],
      Witness: [
        { name: "to", type: "address" },
        ...(facilitator ? [{ name: "facilitator", type: "address" }] : []),
        { name: "validAfter", type: "uint256" },
      ],
    },
    primaryType: "PermitWitnessTransferFrom",
    message: {
      permitted: { token, amount },
      spender: PERMIT2_PROXIES[schemeOf(authorization)],
      nonce,
      deadline,
      witness: { to, ...(facilitator && { facilitator }), validAfter },
    },
  };
}

/** The `payload` of a payment over Permit2. */
export function toPermit2Payload(authorization: Permit2Authorization, signature: Hex): object {
  const { from, token, amount, nonce, deadline, to, validAfter, facilitator } = authorization;
  return {
    signature,
    permit2Authorization: {
      from,
      permitted: { token, amount: String(amount) },
      spender: PERMIT2_PROXIES[schemeOf(authorization)],
      nonce: String(nonce),
      deadline: String(deadline),
      witness: { to, facilitator, validAfter: String(validAfter) },
    },
  };
}
