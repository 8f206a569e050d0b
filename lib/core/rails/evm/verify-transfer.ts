import { type Hex, isErc6492Signature, parseErc6492Signature } from "viem";
import type { TransferAuthorization } from "@/lib/protocol/eip3009";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Chain } from "../../chain/chain";
import { type Call, encodeAggregate3, simulateCalls } from "../../chain/multicall";
import { RpcError } from "../../chain/rpc";
import type { TokenConfig } from "../../config/config";
import type { Funds } from "../../ledger/ledger";
import type { CallRequest } from "../../relayer/relayer";
import { isSignedBy, parseEcdsa } from "./ecdsa";
import type { SignedTransfer } from "./read-payment";
import type { PayerQuery, PayerState } from "./read-state";
import { contractTransferData, ecdsaTransferData, usedLog } from "./transfer-call";

/** Gas limits, not costs. The second also bounds what a wallet's own code can make the relayer spend. */
const ECDSA_GAS = 125_000n;
const CONTRACT_WALLET_GAS = 1_000_000n;
/** The time a payment needs to reach a block. */
const MIN_SECONDS_LEFT = 3n;

export type Verifier = {
  chain: Chain;
  token: TokenConfig;
  digest: (authorization: TransferAuthorization) => Uint8Array;
  readState: (query: PayerQuery) => Promise<PayerState>;
};

/** Checks time, signature, nonce and balance, and gives the call that settles the payment. */
export async function verifyTransfer(
  { chain, token, digest, readState }: Verifier,
  { authorization, signature }: SignedTransfer,
): Promise<{ funds: Funds; byContract?: boolean; call: () => CallRequest }> {
  checkWindow(authorization);
  const ecdsa = parseEcdsa(signature);
  const signedByKey = ecdsa !== null && isSignedBy(authorization.from, digest(authorization), ecdsa);

  const { used, ...funds } = await readState({
    token: token.address,
    payer: authorization.from,
    nonce: authorization.nonce,
  });
  if (used) throw alreadyUsed();
  const funded = funds.balance >= authorization.value;
  if (
    !signedByKey &&
    !funded &&
    !isErc6492Signature(signature) &&
    !(await hasCode(chain, authorization.from))
  ) {
    throw badSignature(token);
  }
  if (!funded) throw insufficientFunds(chain, token, authorization.from, funds.balance, authorization.value);

  const expectedLog = (): ReturnType<typeof usedLog> => usedLog(token, authorization);
  if (signedByKey) {
    const data = (): Hex => ecdsaTransferData(authorization, ecdsa);
    return {
      funds,
      call: () => ({
        to: token.address,
        data: data(),
        gas: ECDSA_GAS,
        batchable: true,
        expectedLog: expectedLog(),
      }),
    };
  }
  // A wallet's code runs during its transfer, so it is simulated and sent apart from everyone else's.
  const calls = contractWalletCalls(token, authorization, signature);
  if (!(await lastSucceeds(chain, calls))) throw badSignature(token);
  return {
    funds,
    byContract: true,
    call: () => ({
      to: chain.multicall,
      data: encodeAggregate3(calls),
      gas: CONTRACT_WALLET_GAS,
      expectedLog: expectedLog(),
    }),
  };
}

export function checkWindow({
  validAfter,
  validBefore,
}: Pick<TransferAuthorization, "validAfter" | "validBefore">): void {
  const now = BigInt(Math.floor(Date.now() / 1000));
  if (validBefore < now + MIN_SECONDS_LEFT) {
    throw new PaymentRefusedError(
      "invalid_exact_evm_payload_authorization_valid_before",
      "The authorization has expired, or will before it can be settled. Sign a new one.",
    );
  }
  if (validAfter >= now) {
    throw new PaymentRefusedError(
      "invalid_exact_evm_payload_authorization_valid_after",
      "The authorization is not valid yet. Set validAfter in the past.",
    );
  }
}

/** ERC-1271, after ERC-6492's deployment if there is one. Multicall3 makes that call, so it has none of the relayer's rights. */
export function contractWalletCalls(
  token: TokenConfig,
  authorization: TransferAuthorization,
  wrapped: Hex,
): Call[] {
  try {
    const { address, data, signature } = parseErc6492Signature(wrapped);
    const transfer = {
      to: token.address,
      data: contractTransferData(authorization, signature),
      required: true,
    };
    return address && data ? [{ to: address, data }, transfer] : [transfer];
  } catch {
    throw badSignature(token);
  }
}

async function lastSucceeds(chain: Chain, calls: Call[]): Promise<boolean> {
  try {
    return (await simulateCalls(chain, calls, CONTRACT_WALLET_GAS)).at(-1)?.success ?? false;
  } catch (error) {
    if (error instanceof RpcError && error.reverted) return false;
    throw error;
  }
}

export async function hasCode(chain: Chain, address: Hex): Promise<boolean> {
  return (await chain.rpc({ method: "eth_getCode", params: [address, "latest"] })) !== "0x";
}

export function alreadyUsed(): PaymentRefusedError {
  return new PaymentRefusedError(
    "invalid_exact_evm_nonce_already_used",
    "This authorization has been used or cancelled. Sign a new one.",
  );
}

export function insufficientFunds(
  { network }: Chain,
  token: TokenConfig,
  payer: string,
  balance: bigint,
  amount: bigint,
): PaymentRefusedError {
  return new PaymentRefusedError(
    "insufficient_funds",
    `${payer} has ${balance} base units of ${token.symbol} on ${network.name} and needs ${amount}.`,
  );
}

export function badSignature({ domain }: TokenConfig): PaymentRefusedError {
  return new PaymentRefusedError(
    "invalid_exact_evm_payload_signature",
    `The signature is not the payer's for this authorization, under the domain "${domain.name}", version ${domain.version}, on this chain.`,
  );
}
