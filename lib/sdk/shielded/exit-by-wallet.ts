import { type Address, erc20Abi, type Hex, isAddressEqual, parseAbi, parseSignature } from "viem";
import { readContract, waitForTransactionReceipt, writeContract } from "viem/actions";
import { eip3009Abi } from "@/lib/protocol/eip3009";
import { shieldedPoolAbi as abi } from "@/lib/protocol/shielded/abi";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import { refugeKeyOf } from "@/lib/protocol/shielded/note";
import { parseLink, parseRequestSecret, type PoolSecret } from "@/lib/protocol/shielded/strings";
import { readChainHistory } from "./chain-history";
import { readRecipient } from "./check-input";
import { refusalOf } from "./holding";
import { accountOf, signHop } from "./hop";
import { checkChain } from "./pool";
import { endOf, exitAddressOf, findTrails, ownTrails, type Trail, trailsToExit } from "./trail";
import type { Exit, RequestExit, Wallet } from "./types";

const versionAbi = /* @__PURE__ */ parseAbi(["function version() view returns (string)"]);

/**
 * Takes a link back with no gateway. Any wallet may pay the gas, and the funds go to the one that funded the link.
 * Of several deposits to one link it takes that of `depositor`, or else this wallet's, or else the largest.
 */
export async function takeBackWithWallet({
  link,
  wallet,
  depositor,
}: {
  link: string;
  wallet: Wallet;
  depositor?: Address;
}): Promise<Exit> {
  const held = parseLink(link);
  const trails = await trailsOnChain(wallet, held);
  const { address } = wallet.account;
  const isOwn = trails.some(({ deposit }) => isAddressEqual(deposit.depositor, address));
  const [trail] = trailsToExit(trails, held, depositor ?? (isOwn ? address : undefined));
  if (!trail) throw refusalOf(endOf(trails), "link");
  return {
    transaction: await sendExit(wallet, held, trail),
    to: exitAddressOf(trail),
    amount: trail.note.value,
  };
}

/** Exits a paid request with no gateway, and sends all that its refuge holds to `to`, by default this wallet. */
export async function exitSPRWithWallet({
  secret,
  wallet,
  to = wallet.account.address,
}: {
  secret: string;
  wallet: Wallet;
  to?: string;
}): Promise<RequestExit> {
  const held = parseRequestSecret(secret);
  const paid = ownTrails(await trailsOnChain(wallet, held), held);
  const address = await readContract(wallet, { address: held.pool, abi, functionName: "TOKEN" });
  const recipient = readRecipient(to, [held.pool, address]);
  const [trail] = trailsToExit(paid, held);
  const transaction = trail ? await sendExit(wallet, held, trail) : null;

  const refuge = accountOf(refugeKeyOf(held.secret));
  const [amount, name, version] = await Promise.all([
    readContract(wallet, { address, abi: erc20Abi, functionName: "balanceOf", args: [refuge.address] }),
    readContract(wallet, { address, abi: erc20Abi, functionName: "name" }),
    readContract(wallet, { address, abi: versionAbi, functionName: "version" }),
  ]);
  if (amount === 0n) throw refusalOf(endOf(paid), "request");
  const terms = { to: recipient, value: amount };
  const { authorization, signature } = await signHop(refuge, held.chainId, { address, name, version }, terms);
  const { from, validAfter, validBefore, nonce } = authorization;
  const { r, s, yParity } = parseSignature(signature);
  const sent = await writeContract(wallet, {
    address,
    abi: eip3009Abi,
    functionName: "transferWithAuthorization",
    args: [from, recipient, amount, validAfter, validBefore, nonce, 27 + yParity, r, s],
  });
  return { amount, refuge, transaction, hopTransaction: await mined(wallet, sent) };
}

async function trailsOnChain(wallet: Wallet, held: PoolSecret): Promise<Trail[]> {
  await checkChain(wallet, held);
  return findTrails(await readChainHistory(wallet, held.pool), held);
}

async function sendExit(wallet: Wallet, { pool }: PoolSecret, { note }: Trail): Promise<Hex> {
  const args = [note.value, note.label, note.exitKey, note.refuge] as const;
  return mined(wallet, await writeContract(wallet, { address: pool, abi, functionName: "exit", args }));
}

async function mined(wallet: Wallet, hash: Hex): Promise<Hex> {
  const { status, transactionHash } = await waitForTransactionReceipt(wallet, { hash });
  if (status !== "success") throw new ShieldedError("reverted", `Transaction ${hash} reverted.`);
  return transactionHash;
}
