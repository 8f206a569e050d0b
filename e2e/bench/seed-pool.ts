import { drizzle } from "drizzle-orm/node-postgres";
import { Client } from "pg";
import { encodeAbiParameters, encodeEventTopics, getAbiItem, keccak256, type RpcLog, toHex } from "viem";
import { newId } from "@/lib/core/db/columns";
import { applyEvents } from "@/lib/features/shielded/apply-events";
import { shieldedLinks } from "@/lib/features/shielded/tables";
import { shieldedPoolAbi as abi } from "@/lib/protocol/shielded/abi";
import type { PoolView } from "@/lib/protocol/shielded/api";
import { labelOf } from "@/lib/protocol/shielded/context";
import { depositNonce } from "@/lib/protocol/shielded/deposit";
import { hashToField } from "@/lib/protocol/shielded/field";
import { commitmentOf, noteKeys, randomSecret, type Secret } from "@/lib/protocol/shielded/note";
import { newAddress } from "../harness/payer";

const VALUE = 1_000_000n;

/**
 * Fills an empty pool's tables with approved deposits, through the code that follows the chain. The events are made
 * up, and their roots are 0: a witness takes its roots from the stored trees. One deposit is a link with a secret.
 */
export async function seedPool(
  databaseUrl: string,
  view: PoolView,
  count: number,
): Promise<{ linkId: string; secret: Secret }> {
  const { pool, network } = view;
  const [secret, linkId, depositor] = [randomSecret(), newId("link"), newAddress()];
  const own = noteKeys(secret).precommitment;
  const hash = keccak256(pool);

  function logOf(
    eventName: "Deposited" | "NoteAdded" | "AssociationSet",
    args: Record<string, unknown>,
  ): RpcLog {
    const event = getAbiItem({ abi, name: eventName });
    const plain = event.inputs.filter((input) => !("indexed" in input));
    return {
      address: pool,
      topics: encodeEventTopics({ abi: [event], args }),
      data: encodeAbiParameters(
        plain,
        plain.map(({ name }) => args[name]),
      ),
      blockNumber: toHex(view.block),
      blockHash: hash,
      transactionHash: hash,
    } as RpcLog;
  }

  const logs = Array.from({ length: count }, (_, index) => {
    const label = labelOf(view, index);
    const precommitment = index === count / 2 ? own : hashToField(toHex(label, { size: 32 }));
    return [
      logOf("Deposited", { depositIndex: BigInt(index), depositor, label, value: VALUE, precommitment }),
      logOf("NoteAdded", {
        leafIndex: BigInt(index),
        commitment: commitmentOf(VALUE, label, precommitment),
        root: 0n,
      }),
    ];
  }).flat();
  logs.push(logOf("AssociationSet", { root: 0n, size: BigInt(count), excluded: [], included: [] }));

  const id = `${network} ${pool}`;
  const client = new Client(databaseUrl);
  await client.connect();
  try {
    await drizzle(client).transaction(async (tx) => {
      await applyEvents(tx, { id, pool }, logs);
      await tx.insert(shieldedLinks).values({
        id: linkId,
        pool: id,
        network,
        asset: view.token.address,
        depositor,
        value: VALUE,
        precommitment: own,
        nonce: depositNonce(pool, own),
        validAfter: 0n,
        validBefore: 0n,
        signature: "0x",
      });
    });
    await client.query("vacuum analyze");
  } finally {
    await client.end();
  }
  return { linkId, secret };
}
