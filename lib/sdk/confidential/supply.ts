import { writeContract } from "viem/actions";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";
import { requireAmount, requireRecipient } from "./check";
import { type Progress, type Queued, request, type Wallet } from "./requests";
import type { PublicAmount } from "./wrap";

/** For a mintable token, from a wallet that its AccessManager allows. */
export async function mint(
  wallet: Wallet,
  { token, amount, to = wallet.account.address, ...progress }: PublicAmount & Progress,
): Promise<Queued> {
  requireAmount(amount);
  requireRecipient(token, to);
  return request(wallet, token, progress, (value) =>
    writeContract(wallet, { address: token, abi, functionName: "mint", args: [to, amount], value }),
  );
}

/** A wrapper pays the wallet the underlying token for it, as `unwrap` does. */
export async function burn(
  wallet: Wallet,
  { token, amount, ...progress }: Omit<PublicAmount, "to"> & Progress,
): Promise<Queued> {
  requireAmount(amount);
  return request(wallet, token, progress, (value) =>
    writeContract(wallet, { address: token, abi, functionName: "burn", args: [amount], value }),
  );
}
