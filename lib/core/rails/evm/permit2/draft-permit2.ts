import { randomBytes } from "node:crypto";
import { type Address, encodeFunctionData, erc20Abi, maxUint256, parseSignature } from "viem";
import { eip2612Abi, permitTypes } from "@/lib/protocol/eip2612";
import { PERMIT2 } from "@/lib/protocol/swaps/permit2";
import { permit2TypedData, toPermit2Payload } from "@/lib/protocol/x402/permit2";
import { oncePer } from "../../../async/memoize";
import type { Chain } from "../../../chain/chain";
import { readContracts } from "../../../chain/read-contracts";
import { ChainUnavailableError } from "../../../chain/rpc";
import type { Relayer } from "../../../relayer/relayer";
import type { Draft } from "../../rail";
import type { EvmTerms } from "../terms";
import { signTyped } from "../ecdsa";
import { permitDomain } from "../permit";
import { permit2Name } from "./read-permit2";

type Parts = { chain: Chain; relayer: Relayer };

const PERMIT_GAS = 150_000n;
const APPROVAL_WAIT_MS = 30_000;

const approvalsUnderWay = oncePer<Chain, Map<string, Promise<void>>>(() => new Map());

export function draftPermit2(parts: Parts, from: Address, terms: EvmTerms, deadline: bigint): Draft {
  const { token, amount, payTo, upto } = terms;
  const nonce = BigInt(`0x${randomBytes(32).toString("hex")}`);
  const facilitator = upto?.facilitator as Address | undefined;
  const authorization = {
    from,
    token: token.address,
    amount,
    nonce,
    deadline,
    to: payTo as Address,
    validAfter: 0n,
    facilitator,
  };
  return {
    asset: token.address,
    payer: from,
    nonce: permit2Name(nonce),
    validBefore: deadline + 1n,
    prepare: (secret) => {
      const [underWay, name] = [approvalsUnderWay(parts.chain), `${token.address} ${from}`];
      const approval =
        underWay.get(name) ?? approve(parts, from, terms, secret).finally(() => underWay.delete(name));
      underWay.set(name, approval);
      return approval;
    },
    sign: (secret) =>
      toPermit2Payload(
        authorization,
        signTyped(secret, permit2TypedData(parts.chain.network.chainId, authorization)),
      ),
  };
}

/**
 * The wallet has no gas and a seller's facilitator may lend none, so the relayer sends its permit, once for each token.
 * Permit2 moves nothing on an allowance alone: each payment still needs its own signature.
 */
async function approve(
  { chain, relayer }: Parts,
  owner: Address,
  { token }: EvmTerms,
  secret: string,
): Promise<void> {
  const read = (): Promise<[bigint, bigint]> =>
    readContracts(chain, [
      { address: token.address, abi: erc20Abi, functionName: "allowance", args: [owner, PERMIT2] },
      { address: token.address, abi: eip2612Abi, functionName: "nonces", args: [owner] },
    ]);
  const [allowance, nonce] = await read();
  if (allowance > maxUint256 / 2n) return;

  const message = { owner, spender: PERMIT2, value: maxUint256, nonce, deadline: maxUint256 };
  const { r, s, yParity } = parseSignature(
    signTyped(secret, {
      domain: permitDomain(chain.network, token),
      types: permitTypes,
      primaryType: "Permit",
      message,
    }),
  );
  const args = [owner, PERMIT2, maxUint256, maxUint256, yParity + 27, r, s] as const;
  const data = encodeFunctionData({ abi: eip2612Abi, functionName: "permit", args });
  await relayer.outcome(await relayer.enqueue(chain.db, { to: token.address, data, gas: PERMIT_GAS }), {
    timeoutMs: APPROVAL_WAIT_MS,
  });
  // Another replica's permit may be the one that worked.
  if ((await read())[0] <= maxUint256 / 2n)
    throw new ChainUnavailableError(chain.network.id, "a wallet's approval of Permit2 was not mined");
}
