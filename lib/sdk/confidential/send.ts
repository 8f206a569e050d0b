import type { Address } from "viem";
import { readContract, writeContract } from "viem/actions";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";
import { encryptAmount } from "@/lib/protocol/confidential/amount";
import { requireAmount, requireRecipient } from "./check";
import { type Progress, type Queued, request, type Wallet } from "./requests";

export type SendParameters = {
  token: Address;
  to: Address;
  amount: bigint;
  /** A holder who has approved the wallet. The transfer uses up that whole allowance, unless it is unlimited. */
  from?: Address;
} & Progress;

/** Encrypts the amount here, sends it, and returns once the callback has moved it. Both addresses are public. */
export async function sendEncrypted(
  wallet: Wallet,
  { token, to, amount, from, ...progress }: SendParameters,
): Promise<Queued> {
  requireAmount(amount);
  requireRecipient(token, to);
  const contract = { address: token, abi } as const;
  const committeeKey = await readContract(wallet, { ...contract, functionName: "committeeKey" });
  const sealed = encryptAmount(amount, committeeKey, {
    chainId: wallet.chain.id,
    token,
    sender: wallet.account.address,
  });
  return request(wallet, token, progress, (value) =>
    from
      ? writeContract(wallet, {
          ...contract,
          functionName: "encryptedTransferFrom",
          args: [from, to, sealed],
          value,
        })
      : writeContract(wallet, { ...contract, functionName: "encryptedTransfer", args: [to, sealed], value }),
  );
}
