import { encodeFunctionData, erc20Abi, type Hex, hexToBytes } from "viem";
import { PERMIT2 } from "@/lib/protocol/swaps/permit2";
import { PERMIT2_PROXIES, schemeOf } from "@/lib/protocol/x402/permit2";
import { exactProxyAbi, uptoProxyAbi } from "@/lib/protocol/x402/permit2-abi";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Chain } from "../../../chain/chain";
import { heightRead } from "../../../chain/family";
import { readContracts } from "../../../chain/read-contracts";
import { RpcError } from "../../../chain/rpc";
import type { Funds, Line } from "../../../ledger/ledger";
import type { CallRequest } from "../../../relayer/relayer";
import { isSignedBy, parseEcdsa } from "../ecdsa";
import { permitTurn } from "../permit";
import { checkWindow, insufficientFunds } from "../verify-transfer";
import { isBitSet, nonceWord } from "./nonce-bit";
import type { SignedPermit2 } from "./read-permit2";
import { type Approval, requireApproval } from "./sponsored-approval";

/** Gas limits, not costs. */
const KEY_GAS = 300_000n;
const CONTRACT_WALLET_GAS = 1_000_000n;

/** Checks time, signature, nonce, balance and allowance, and gives the call that settles the payment. */
export async function verifyPermit2(
  chain: Chain,
  signed: SignedPermit2,
  extensions: Record<string, unknown> | undefined,
): Promise<{ funds: Funds; lines: Line[]; byContract: boolean; call: (charge?: bigint) => CallRequest }> {
  const { authorization, token } = signed;
  const { from, amount, nonce, deadline, validAfter } = authorization;
  // The proxy lets a payment through from the very second of `validAfter`.
  checkWindow({ validAfter: validAfter - 1n, validBefore: deadline + 1n });
  const [[height, balance, allowance, word], code] = await Promise.all([
    readContracts(chain, [
      heightRead(chain),
      { address: token.address, abi: erc20Abi, functionName: "balanceOf", args: [from] },
      { address: token.address, abi: erc20Abi, functionName: "allowance", args: [from, PERMIT2] },
      nonceWord(from, nonce),
    ]),
    chain.rpc({ method: "eth_getCode", params: [from, "latest"] }),
  ]);
  // Permit2 asks any account that has code, and believes a key's signature only for one that has none.
  const byKey = code === "0x";
  const ecdsa = byKey ? parseEcdsa(signed.signature) : null;
  if (byKey && !(ecdsa && isSignedBy(from, hexToBytes(signed.digest), ecdsa))) throw badSignature();
  if (isBitSet(word, nonce)) {
    throw new PaymentRefusedError(
      "invalid_exact_evm_nonce_already_used",
      "This authorization has been used or cancelled. Sign a new one.",
    );
  }
  if (balance < amount) throw insufficientFunds(chain, token, from, balance, amount);

  const approval = allowance < amount ? await requireApproval(chain, signed, extensions) : undefined;
  const signature: Hex = ecdsa ? `${ecdsa.r}${ecdsa.s.slice(2)}${ecdsa.v.toString(16)}` : signed.signature;
  const call = (charge = amount): CallRequest => ({
    to: PERMIT2_PROXIES[schemeOf(authorization)],
    data: settleData({ ...signed, signature }, charge, approval),
    gas: byKey ? KEY_GAS : CONTRACT_WALLET_GAS,
  });
  if (!byKey && !(await succeeds(chain, authorization.facilitator, call()))) throw badSignature();

  const block = Number(height);
  const line: Line = approval
    ? permitTurn(chain.network, token.address, from, approval.nonce)
    : {
        counter: `allowance ${chain.network.id} ${token.address} ${from}`,
        amount,
        funds: { balance: allowance, block },
      };
  return { funds: { balance, block }, lines: [line], byContract: !byKey, call };
}

function settleData({ authorization, signature }: SignedPermit2, charge: bigint, approval?: Approval): Hex {
  const { from, token, amount, nonce, deadline, to, validAfter, facilitator } = authorization;
  const permit = { permitted: { token, amount }, nonce, deadline };
  if (facilitator) {
    const args = [permit, charge, from, { to, facilitator, validAfter }, signature] as const;
    return approval
      ? encodeFunctionData({ abi: uptoProxyAbi, functionName: "settleWithPermit", args: [approval, ...args] })
      : encodeFunctionData({ abi: uptoProxyAbi, functionName: "settle", args });
  }
  const args = [permit, from, { to, validAfter }, signature] as const;
  return approval
    ? encodeFunctionData({ abi: exactProxyAbi, functionName: "settleWithPermit", args: [approval, ...args] })
    : encodeFunctionData({ abi: exactProxyAbi, functionName: "settle", args });
}

async function succeeds(
  chain: Chain,
  from: Hex | undefined,
  { to, data, gas }: CallRequest,
): Promise<boolean> {
  try {
    await chain.rpc({
      method: "eth_call",
      params: [{ from, to, data, gas: `0x${gas.toString(16)}` }, "latest"],
    });
    return true;
  } catch (error) {
    if (error instanceof RpcError && error.reverted) return false;
    throw error;
  }
}

function badSignature(): PaymentRefusedError {
  return new PaymentRefusedError(
    "invalid_exact_evm_payload_signature",
    "The signature is not the payer's for this Permit2 authorization on this chain.",
  );
}
