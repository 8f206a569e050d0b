import { and, asc, eq, max } from "drizzle-orm";
import type { AuditContext, Violation } from "../audit/check";
import { relayerTransactions } from "./tables";

export async function* auditRelayer({ core, db }: AuditContext): AsyncIterable<Violation> {
  const accounts = core.evm.flatMap(({ chain, relayer, spares }) =>
    [relayer, ...spares].map((one) => ({ chain, relayer: one })),
  );
  for (const { chain, relayer } of accounts) {
    const found = (detail: string): Violation => ({
      invariant: "relayer",
      detail: `${chain.network.id}: ${detail}`,
    });
    const ours = and(
      eq(relayerTransactions.network, chain.network.id),
      eq(relayerTransactions.sender, relayer.address),
    );
    const rows = await db
      .select()
      .from(relayerTransactions)
      .where(ours)
      .orderBy(asc(relayerTransactions.nonce));

    for (const [i, { nonce, status, hash }] of rows.entries()) {
      const previous = rows[i - 1]?.nonce ?? nonce - 1;
      if (nonce !== previous + 1 && status !== "unrecorded")
        yield found(`no record of the nonces between ${previous} and ${nonce}`);
      if (status === "lost") yield found(`nonce ${nonce} was used by a transaction we did not sign`);
      if (
        status === "mined" &&
        !(await chain.rpc({ method: "eth_getTransactionByHash", params: [hash] }))?.blockHash
      ) {
        yield found(`${hash} is recorded as mined, but the chain lacks it`);
      }
    }

    // Read outside the snapshot, and after the chain: every transaction is stored before it is sent.
    const mined = await chain.client.getTransactionCount({ address: relayer.address });
    const [stored] = await core.db
      .select({ nonce: max(relayerTransactions.nonce) })
      .from(relayerTransactions)
      .where(ours);
    const newest = stored?.nonce ?? null;
    if (newest !== null && mined > newest + 1)
      yield found(`the chain has nonce ${mined - 1}, but our last is ${newest}`);
  }
}
