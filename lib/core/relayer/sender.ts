import { and, eq, max, type SQL } from "drizzle-orm";
import { type Address, type Hex, keccak256, type PrivateKeyAccount } from "viem";
import type { Chain } from "../chain/chain";
import { type Fees, toSign } from "../chain/family";
import { RpcError } from "../chain/rpc";
import { newId } from "../db/columns";
import type { Db } from "../db/connect";
import { relayerAttempts, relayerTransactions } from "./tables";

/** A sending account on one network. An `apart` one, such as a solver's, has its own queue and takes none of the gateway's calls. */
export type Sender = {
  chain: Chain;
  account: PrivateKeyAccount;
  apart?: boolean;
  /** Takes only the gateway's calls that go through Multicall3, which do not depend on who sends them. */
  spare?: boolean;
  /** Other accounts take from the same queue. */
  shares?: boolean;
};

export type Unsigned = { to: Address; data: Hex; value: bigint; gas: bigint };

export function sentBy({ chain, account }: Sender): SQL | undefined {
  return and(
    eq(relayerTransactions.network, chain.network.id),
    eq(relayerTransactions.sender, account.address),
  );
}

/** How many of the account's transactions the chain holds. */
export async function minedCount({ chain, account }: Sender): Promise<number> {
  return Number(await chain.rpc({ method: "eth_getTransactionCount", params: [account.address, "latest"] }));
}

export async function nextNonce(sender: Sender, tx: Db): Promise<number> {
  const [row] = await tx
    .select({ nonce: max(relayerTransactions.nonce) })
    .from(relayerTransactions)
    .where(sentBy(sender));
  return Math.max((row?.nonce ?? -1) + 1, await minedCount(sender));
}

export type Signed = { transactionId: string; raw: Hex };

/** Signs and stores a transaction, or a replacement for the one at this nonce. Broadcast it after the commit. */
export async function signAndStore(
  { chain, account }: Sender,
  tx: Db,
  request: Unsigned & Fees & { nonce: number },
): Promise<Signed> {
  const network = chain.network.id;
  const raw = await account.signTransaction(toSign(chain.network, request));
  const hash = keccak256(raw);
  const [row] = await tx
    .insert(relayerTransactions)
    .values({
      id: newId("tx"),
      network,
      sender: account.address,
      nonce: request.nonce,
      status: "pending",
      hash,
    })
    .onConflictDoUpdate({
      target: [relayerTransactions.network, relayerTransactions.sender, relayerTransactions.nonce],
      set: { hash },
    })
    .returning({ id: relayerTransactions.id });
  if (!row) throw new Error("The transaction was not stored.");
  await tx.insert(relayerAttempts).values({ hash, transactionId: row.id, raw }).onConflictDoNothing();
  return { transactionId: row.id, raw };
}

/** A refusal changes nothing here: the transaction stays pending and is offered again. */
export async function broadcast({ chain }: Sender, raw: Hex): Promise<void> {
  try {
    await chain.rpc({ method: "eth_sendRawTransaction", params: [raw] });
  } catch (error) {
    if (!(error instanceof RpcError)) throw error;
    const harmless = /already (known|imported)|known transaction|nonce too low/i.test(error.message);
    chain.log[harmless ? "debug" : "warn"](
      { hash: keccak256(raw), cause: error.message },
      "broadcast refused",
    );
  }
}
