import { type Address, type Client, erc20Abi, type Hex } from "viem";
import { readContract, writeContract } from "viem/actions";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";
import { requireAmount, requireRecipient } from "./check";
import { ConfidentialTokenError } from "./errors";
import { logsOf, mined, type Progress, type Queued, request, type Wallet } from "./requests";
import type { Holding } from "./viewer";

/** `amount` is in base units, and is public. `to` is the wallet itself by default. */
export type PublicAmount = { token: Address; amount: bigint; to?: Address };

/** Approves the underlying token if it must, deposits it, and returns once as much is minted. */
export async function wrap(
  wallet: Wallet,
  { token, amount, to = wallet.account.address, ...progress }: PublicAmount & Progress,
): Promise<Queued> {
  requireAmount(amount);
  requireRecipient(token, to);
  const owner = wallet.account.address;
  const underlying = {
    address: await readContract(wallet, { address: token, abi, functionName: "underlying" }),
    abi: erc20Abi,
  } as const;
  const [balance, allowance] = await Promise.all([
    readContract(wallet, { ...underlying, functionName: "balanceOf", args: [owner] }),
    readContract(wallet, { ...underlying, functionName: "allowance", args: [owner, token] }),
  ]);
  if (balance < amount)
    throw new ConfidentialTokenError(
      "insufficient_balance",
      `This wraps ${amount} base units of ${underlying.address}, and ${owner} has ${balance}.`,
    );
  // Some tokens change an allowance only from or to 0.
  for (const allowed of allowance >= amount ? [] : allowance > 0n ? [0n, amount] : [amount]) {
    const approval = await writeContract(wallet, {
      ...underlying,
      functionName: "approve",
      args: [token, allowed],
    });
    progress.onSent?.("approve", approval);
    await logsOf(wallet, approval);
  }
  return request(wallet, token, progress, (value) =>
    writeContract(wallet, { address: token, abi, functionName: "depositFor", args: [to, amount], value }),
  );
}

/** Returns once the amount is burnt. If the underlying token refuses to pay `to`, it waits for the wallet's `release`. */
export async function unwrap(
  wallet: Wallet,
  { token, amount, to = wallet.account.address, ...progress }: PublicAmount & Progress,
): Promise<Queued> {
  requireAmount(amount);
  requireRecipient(token, to);
  return request(wallet, token, progress, (value) =>
    writeContract(wallet, { address: token, abi, functionName: "withdrawTo", args: [to, amount], value }),
  );
}

/** What the wrapper holds for an account and has not minted. */
export function getReleasable(client: Client, { token, holder }: Holding): Promise<bigint> {
  return readContract(client, { address: token, abi, functionName: "requestedMints", args: [holder] });
}

/** Takes back underlying tokens that were not minted, by default all of them. It needs no committee. */
export async function release(
  wallet: Wallet,
  { token, amount, to = wallet.account.address }: Omit<PublicAmount, "amount"> & { amount?: bigint },
): Promise<Hex> {
  requireRecipient(token, to);
  if (amount !== undefined) requireAmount(amount);
  const value = amount ?? (await getReleasable(wallet, { token, holder: wallet.account.address }));
  if (value === 0n) throw new ConfidentialTokenError("invalid_amount", "Nothing is held and not minted.");
  return mined(
    wallet,
    writeContract(wallet, { address: token, abi, functionName: "releaseTo", args: [to, value] }),
  );
}
