import { randomBytes } from "node:crypto";
import type { Address } from "viem";
import { eip2612Abi } from "@/lib/protocol/eip2612";
import { toExactEvmPayload } from "@/lib/protocol/eip3009";
import { readContracts } from "../../chain/read-contracts";
import type { Drafter } from "../rail";
import type { EvmTerms } from "./terms";
import type { Parts } from "./authorize";
import { signDigest } from "./ecdsa";
import { draftPermit, permitPrefix } from "./permit";
import { draftPermit2 } from "./permit2/draft-permit2";

export async function prepareDrafter(
  parts: Parts,
  payer: Address,
  token: EvmTerms["token"],
): Promise<Drafter> {
  const own = await ownDrafter(parts, payer, token);
  return {
    ...own,
    draft: (to, lifetimeSeconds) =>
      to.permit2
        ? draftPermit2(parts, payer, { ...to, token }, secondsFromNow(lifetimeSeconds))
        : own.draft(to, lifetimeSeconds),
  };
}

/** EIP-3009 where the token has it, since any number of those can be under way at once. Otherwise a permit. */
async function ownDrafter(
  { chain, digester }: Parts,
  payer: Address,
  token: EvmTerms["token"],
): Promise<Drafter> {
  if (!token.signatures.includes("eip3009")) {
    const [nonce] = await readContracts(chain, [
      { address: token.address, abi: eip2612Abi, functionName: "nonces", args: [payer] },
    ]);
    return {
      rivals: permitPrefix(nonce),
      draft: (to, lifetimeSeconds) =>
        draftPermit(chain.network, payer, { ...to, token }, nonce, secondsFromNow(lifetimeSeconds)),
    };
  }
  return {
    draft: ({ payTo, amount }, lifetimeSeconds) => {
      const authorization = {
        from: payer,
        to: payTo as Address,
        value: amount,
        // In the past, so that a seller whose clock is behind accepts it.
        validAfter: secondsFromNow(-600),
        validBefore: secondsFromNow(lifetimeSeconds),
        nonce: `0x${randomBytes(32).toString("hex")}` as const,
      };
      return {
        asset: token.address,
        payer,
        nonce: authorization.nonce,
        validBefore: authorization.validBefore,
        sign: (secret) =>
          toExactEvmPayload(authorization, signDigest(secret, digester(token)(authorization))),
      };
    },
  };
}

function secondsFromNow(seconds: number): bigint {
  return BigInt(Math.floor(Date.now() / 1000) + Math.floor(seconds));
}
