import { type Address, encodeFunctionData, erc20Abi, hexToBytes, pad, zeroHash } from "viem";
import { collectorAbi, eip2612Abi } from "@/lib/protocol/eip2612";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Chain } from "../../chain/chain";
import { heightRead } from "../../chain/family";
import { readContracts } from "../../chain/read-contracts";
import type { Funds } from "../../ledger/ledger";
import type { CallRequest } from "../../relayer/relayer";
import { isSignedBy, parseEcdsa } from "./ecdsa";
import type { SignedPermit } from "./permit";
import { PERMIT_COLLECTED } from "./uses";
import { badSignature, checkWindow, insufficientFunds } from "./verify-transfer";

const COLLECT_GAS = 300_000n;

/** Checks time, signature, nonce and balance, and gives the call that collects the permit for `payTo`. */
export async function verifyPermit(
  chain: Chain,
  signed: SignedPermit,
  payTo: Address,
): Promise<{ funds: Funds; call: () => CallRequest }> {
  const { permit, digest, token } = signed;
  const { owner, spender, value, nonce, deadline } = permit;
  checkWindow({ validAfter: 0n, validBefore: deadline + 1n });
  const ecdsa = parseEcdsa(signed.signature);
  if (!ecdsa || !isSignedBy(owner, hexToBytes(digest), ecdsa)) throw badSignature(token);

  const [block, balance, allowance, next, collected] = await readContracts(chain, [
    heightRead(chain),
    { address: token.address, abi: erc20Abi, functionName: "balanceOf", args: [owner] },
    { address: token.address, abi: erc20Abi, functionName: "allowance", args: [owner, spender] },
    { address: token.address, abi: eip2612Abi, functionName: "nonces", args: [owner] },
    { address: spender, abi: collectorAbi, functionName: "collected", args: [token.address, owner, nonce] },
  ]);
  // Someone else may have sent the permit to the token, which leaves it as good as before.
  const usable = next === nonce || (next > nonce && allowance >= value);
  if (!usable || collected !== zeroHash) {
    throw new PaymentRefusedError(
      "invalid_exact_evm_nonce_already_used",
      `The permit's nonce is ${nonce}, and the payer's next is ${next}. Sign a new one.`,
    );
  }
  if (balance < value) throw insufficientFunds(chain, token, owner, balance, value);

  const args = [{ token: token.address, owner, value, nonce, deadline, ...ecdsa }, payTo] as const;
  return {
    funds: { balance, block: Number(block) },
    call: () => ({
      to: spender,
      data: encodeFunctionData({ abi: collectorAbi, functionName: "collect", args }),
      gas: COLLECT_GAS,
      expectedLog: { address: spender, topics: [PERMIT_COLLECTED, pad(owner), digest] },
    }),
  };
}
