import { type Address, encodeFunctionData, formatEther, isErc6492Signature, parseAbi, toHex } from "viem";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Chain } from "../../../chain/chain";
import { goingFees, heightRead } from "../../../chain/family";
import type { Call } from "../../../chain/multicall";
import { readContracts } from "../../../chain/read-contracts";
import { RpcError } from "../../../chain/rpc";
import type { TokenConfig } from "../../../config/config";
import { chargeGas } from "../../../relayer/gas-budget";
import type { CallRequest } from "../../../relayer/relayer";
import type { Verified } from "../../rail";
import type { Parts } from "../authorize";
import { isSignedBy, parseEcdsa } from "../ecdsa";
import type { SignedTransfer } from "../read-payment";
import { ecdsaTransferData, usedLog } from "../transfer-call";
import { alreadyUsed, badSignature, checkWindow, contractWalletCalls, hasCode } from "../verify-transfer";

/** Gas limits, not costs. */
const ECDSA_GAS = 500_000n;
const CONTRACT_WALLET_GAS = 1_400_000n;

/** The least that a payment's callback counts for in its sponsor's budget. It covers a callback that ends no other request. */
export const CALLBACK_GAS = 600_000n;
/** The relayer advances no fee that is worth more gas than this. */
const MAX_FEE_GAS = 15_000_000n;
/** Callbacks have a row of their own in `gas_use`, as they are counted before any account sends them. */
const CALLBACKS = "callbacks";

const multicallAbi = parseAbi([
  "function aggregate3Value((address target, bool allowFailure, uint256 value, bytes callData)[] calls) payable",
]);

/**
 * Checks time, signature and nonce. It reads only what anyone can read on the chain, and asks nothing of the committee,
 * so its answer does not depend on the payer's balance.
 */
export async function verifyConfidential(
  { chain, relayer, watcher, digester }: Parts,
  token: TokenConfig,
  { authorization, signature }: SignedTransfer,
): Promise<Verified> {
  checkWindow(authorization);
  const { from: payer, nonce, value: amount } = authorization;
  const { address } = token;
  const { id: network, name } = chain.network;
  const [[height, used, account, fee, deposit], { maxFeePerGas }] = await Promise.all([
    readContracts(chain, [
      heightRead(chain),
      { address, abi, functionName: "authorizationState", args: [payer, nonce] },
      { address, abi, functionName: "accountOf", args: [payer] },
      { address, abi, functionName: "callbackFee" },
      { address, abi, functionName: "ethBalanceOf", args: [payer] },
    ]),
    goingFees(chain),
  ]);
  if (used) throw alreadyUsed();

  const ecdsa = parseEcdsa(signature);
  const byKey = ecdsa !== null && isSignedBy(payer, digester(token)(authorization), ecdsa);
  if (!byKey && !isErc6492Signature(signature) && !(await hasCode(chain, payer))) throw badSignature(token);
  if (account.version === 0n)
    throw new PaymentRefusedError(
      "insufficient_funds",
      `${payer} has never held ${token.symbol} on ${name}.`,
    );

  const feeGas = fee / (maxFeePerGas || 1n);
  const advance = feeGas <= MAX_FEE_GAS ? fee : 0n;
  if (advance < fee && deposit < fee) {
    throw new PaymentRefusedError(
      "invalid_transaction_state",
      `${token.symbol}'s callback fee of ${formatEther(fee)} is more than this instance advances. Deposit it with the token, and pay again.`,
    );
  }

  const calls = byKey
    ? [{ to: address, data: ecdsaTransferData(authorization, ecdsa), required: true }]
    : contractWalletCalls(token, authorization, signature);
  const call = {
    ...withFee(chain, address, relayer.address, advance, authorization, calls),
    gas: byKey ? ECDSA_GAS : CONTRACT_WALLET_GAS,
    expectedLog: usedLog(token, authorization),
  };
  if (!byKey && !(await succeeds(chain, relayer.address, call))) throw badSignature(token);

  const block = Number(height);
  const counted = advance > 0n && feeGas > CALLBACK_GAS ? feeGas : CALLBACK_GAS;
  return {
    funds: { balance: 0n, block },
    byContract: !byKey,
    lines: [{ counter: `payer ${network} ${address} ${payer}`, amount, cap: null }],
    catchUp: () => watcher.reach(block),
    submit: async (tx, _paymentId, { sponsor } = {}) => {
      await chargeGas(tx, CALLBACKS, [{ network, sponsor: sponsor ?? null }], Number(counted));
      return relayer.enqueue(tx, { ...call, sponsor });
    },
  };
}

/**
 * A stock client has no deposit, so Multicall3 makes one just before the transfer, which is the last of `calls`, and
 * returns it if the payer's own was taken. Anyone can act as Multicall3, so no wallet's factory may run in between,
 * and the claim to a refund goes on to the relayer.
 */
function withFee(
  { multicall }: Chain,
  token: Address,
  relayer: Address,
  fee: bigint,
  { from, nonce }: SignedTransfer["authorization"],
  calls: Call[],
): Pick<CallRequest, "to" | "data"> & { value: bigint } {
  const deposit = encodeFunctionData({ abi, functionName: "deposit", args: [multicall] });
  const assign = encodeFunctionData({ abi, functionName: "assignFee", args: [from, nonce, relayer] });
  const withdraw = encodeFunctionData({ abi, functionName: "withdraw", args: [fee, relayer] });
  const all: (Call & { value?: bigint })[] = [
    ...calls.slice(0, -1),
    { to: token, data: deposit, value: fee, required: true },
    ...calls.slice(-1),
    { to: token, data: assign },
    { to: token, data: withdraw },
  ];
  const entries = all.map(({ to, data, required, value = 0n }) => ({
    target: to,
    allowFailure: !required,
    value,
    callData: data,
  }));
  return { to: multicall, value: fee, data: encodeFunctionData({ abi: multicallAbi, args: [entries] }) };
}

async function succeeds(
  { rpc }: Chain,
  from: Address,
  { to, data, value = 0n, gas }: CallRequest,
): Promise<boolean> {
  try {
    await rpc({
      method: "eth_call",
      params: [{ from, to, data, value: toHex(value), gas: toHex(gas) }, "latest"],
    });
    return true;
  } catch (error) {
    if (error instanceof RpcError && error.reverted) return false;
    throw error;
  }
}
