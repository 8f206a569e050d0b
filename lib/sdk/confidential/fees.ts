import type { Hex } from "viem";
import { writeContract } from "viem/actions";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";
import { requireAmount, requireRecipient } from "./check";
import { mined, type RequestId, type Wallet } from "./requests";
import type { PublicAmount } from "./wrap";

/** `amount` is in wei. A plain ERC-20 `transfer` cannot carry its fee, so it needs such a deposit. */
export async function depositCallbackFees(
  wallet: Wallet,
  { token, amount, to = wallet.account.address }: PublicAmount,
): Promise<Hex> {
  requireAmount(amount);
  requireRecipient(token, to);
  return mined(
    wallet,
    writeContract(wallet, { address: token, abi, functionName: "deposit", args: [to], value: amount }),
  );
}

export async function withdrawCallbackFees(
  wallet: Wallet,
  { token, amount, to = wallet.account.address }: PublicAmount,
): Promise<Hex> {
  requireAmount(amount);
  requireRecipient(token, to);
  return mined(
    wallet,
    writeContract(wallet, { address: token, abi, functionName: "withdraw", args: [amount, to] }),
  );
}

/** Ends a request that has waited an hour for the committee. Its fee goes back to its payer's deposit. */
export function expireRequest(wallet: Wallet, { token, requestId }: RequestId): Promise<Hex> {
  return mined(
    wallet,
    writeContract(wallet, { address: token, abi, functionName: "expire", args: [requestId] }),
  );
}
