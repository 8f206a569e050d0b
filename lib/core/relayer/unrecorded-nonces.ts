import { and, eq, inArray, lt, max } from "drizzle-orm";
import { privateKeyToAccount } from "viem/accounts";
import { ChainUnavailableError, RpcError } from "../chain/rpc";
import { ConfigError } from "../config/config-error";
import type { Core, EvmNetwork } from "../core";
import { newId } from "../db/columns";
import { transact } from "../db/transact";
import { minedCount, type Sender, sentBy } from "./sender";
import { relayerAttempts, relayerCalls, relayerTransactions } from "./tables";

/** Nonces that the chain shows used and the database has no record of. `from` is null if it has none of that account. */
export type Unrecorded = { from: number | null; to: number };

export function gatewaySenders({ evm, config }: Core): Sender[] {
  const accounts = [config.relayerKey, ...config.spareRelayerKeys].map((key) => privateKeyToAccount(key));
  return evm.flatMap(({ chain }) => accounts.map((account) => ({ chain, account })));
}

/** Throws if the database is older than a relayer account, as a restored one is. Gives false if the network's nodes cannot say. */
export async function refuseOlderDatabase(core: Core, network: EvmNetwork): Promise<boolean> {
  for (const sender of gatewaySenders({ ...core, evm: [network] })) {
    const found = await findUnrecorded(sender).catch((error: unknown) => {
      if (error instanceof ChainUnavailableError || error instanceof RpcError) return "unknown" as const;
      throw error;
    });
    if (found === "unknown") return false;
    if (!found || found.from === null) continue;
    throw new ConfigError(
      `${sender.account.address} has used nonces ${found.from} to ${found.to} on ${sender.chain.network.id}, which the database has no record of. ` +
        'If it was restored from a backup, run "meterlock reconcile". If something else sent from that account, stop it and run "meterlock reconcile --nonces-only".',
    );
  }
  return true;
}

/** Records that the account's newest nonces were used without this database, so that the audit does not look for them. */
export async function acceptUnrecorded(sender: Sender): Promise<Unrecorded | undefined> {
  const { chain, account } = sender;
  const found = await findUnrecorded(sender);
  if (!found) return undefined;
  await chain.db
    .insert(relayerTransactions)
    .values({
      id: newId("tx"),
      network: chain.network.id,
      sender: account.address,
      nonce: found.to,
      status: "unrecorded",
      hash: "0x",
    })
    .onConflictDoNothing();
  return found;
}

/** Ends transactions that were pending in a backup, and were mined in a form signed after it, with a higher fee. */
export async function acceptReplaced(sender: Sender): Promise<void> {
  const { chain } = sender;
  const attempts = await chain.db
    .select({ id: relayerTransactions.id, hash: relayerAttempts.hash })
    .from(relayerTransactions)
    .innerJoin(relayerAttempts, eq(relayerAttempts.transactionId, relayerTransactions.id))
    .where(
      and(
        sentBy(sender),
        eq(relayerTransactions.status, "pending"),
        lt(relayerTransactions.nonce, await minedCount(sender)),
      ),
    );
  const replaced = new Set(attempts.map(({ id }) => id));
  for (const { id, hash } of attempts)
    if (await chain.rpc({ method: "eth_getTransactionReceipt", params: [hash] })) replaced.delete(id);

  await transact(chain.db, async (tx) => {
    await tx
      .update(relayerTransactions)
      .set({ status: "unrecorded" })
      .where(inArray(relayerTransactions.id, [...replaced]));
    // Each caller judges a failed call by what the chain shows.
    await tx
      .update(relayerCalls)
      .set({ status: "failed", reason: "its transaction is not in the restored database" })
      .where(inArray(relayerCalls.transactionId, [...replaced]));
  });
}

async function findUnrecorded(sender: Sender): Promise<Unrecorded | undefined> {
  // The chain is read first: every transaction is stored before it is sent, so a live replica's are all found.
  const to = (await minedCount(sender)) - 1;
  const [stored] = await sender.chain.db
    .select({ nonce: max(relayerTransactions.nonce) })
    .from(relayerTransactions)
    .where(sentBy(sender));
  const newest = stored?.nonce ?? null;
  return to > (newest ?? -1) ? { from: newest === null ? null : newest + 1, to } : undefined;
}
