import { Account, type Keypair, Operation, TransactionBuilder } from "@stellar/stellar-sdk/minimal";
import { toDecimal } from "@/lib/protocol/stellar/build-payment";
import { accountKey } from "@/lib/protocol/stellar/ledger-keys";
import { oncePer } from "../../async/memoize";
import type { Db } from "../../db/connect";
import { lock, transact } from "../../db/transact";
import { enqueueSubmission, unendedSubmissions } from "../submissions";
import { accountIn, BASE_RESERVE, holdingIn } from "./accounts";
import type { Reach } from "./node";
import type { Parts } from "./parts";
import { type Row, storeSigned } from "./request";
import { BID } from "./simulate";

/** An account with no transaction under way, at its present sequence number. */
export type Lane = { key: Keypair; source: Account };

/** `free` has the fee account last. `maxTime` is for what is signed now. */
export type Lanes = {
  tx: Db;
  rows: Row[];
  head: Reach;
  maxTime: number;
  free: Lane[];
  unopened: string[];
  spendable: bigint;
};

/** How long a transaction that the network does not take keeps its lane. */
const LIFETIME_SECONDS = 30;
const LIFETIME_LEDGERS = 6;

const CHANNEL_BALANCE = 2n * BASE_RESERVE;
/** Left for fees when channels are opened. */
const KEPT_STROOPS = 50_000_000n;

const queueOf = oncePer((_parts: Parts) => ({ last: Promise.resolve() as Promise<unknown> }));

/**
 * Runs `work` in the one transaction, among all replicas, that may take sequence numbers.
 * Callers in one process queue here and not on the lock, where each would take a connection that `work` may need.
 */
export function withLanes<T>(parts: Parts, work: (lanes: Lanes) => Promise<T>): Promise<T> {
  const queue = queueOf(parts);
  const result = queue.last.then(() =>
    transact(parts.db, async (tx) => {
      await lock(tx, `sender ${parts.network.id}`);
      return work(await readLanes(parts, tx));
    }),
  );
  queue.last = result.catch(() => {});
  return result;
}

async function readLanes(parts: Parts, tx: Db): Promise<Lanes> {
  const { network, node, keys } = parts;
  // In this order, a lane that is not listed as busy has already moved the sequence number that is read next.
  const rows = (await unendedSubmissions(parts, tx)) as Row[];
  const busy = new Set(rows.map(({ request }) => request.signed?.lane));
  const [head, snapshot] = await Promise.all([
    node.head(),
    node.entries([...keys.lanes().keys()].map(accountKey)),
  ]);
  const all = [...keys.lanes()]
    .toReversed()
    .map(([address, key]) => ({ address, key, account: accountIn(snapshot, address) }));
  const lifetime = Math.max(LIFETIME_SECONDS, Math.ceil((LIFETIME_LEDGERS * network.blockTimeMs) / 1000));
  return {
    tx,
    rows,
    head,
    maxTime: head.timestamp + lifetime,
    free: all.flatMap(({ address, key, account }) =>
      account && !busy.has(address) ? { key, source: new Account(address, String(account.sequence)) } : [],
    ),
    unopened: all.flatMap(({ address, account }) => (account ? [] : address)),
    spendable: holdingIn(snapshot, network.known.xlm, keys.fees.publicKey())?.spendable ?? 0n,
  };
}

/** Takes the fee account's lane, if it is free, to open as many of the missing channels as it can afford. */
export async function openChannels(
  parts: Parts,
  { tx, free, unopened, spendable, maxTime }: Lanes,
): Promise<void> {
  const affordable = Number((spendable - KEPT_STROOPS) / CHANNEL_BALANCE);
  const lane = free.at(-1);
  if (unopened.length === 0 || affordable < 1 || lane?.key !== parts.keys.fees) return;
  free.pop();
  const builder = builderOn(parts, lane, maxTime);
  const opened = unopened.slice(0, affordable);
  for (const destination of opened)
    builder.addOperation(
      Operation.createAccount({ destination, startingBalance: toDecimal(CHANNEL_BALANCE) }),
    );
  const inner = builder.build();
  inner.sign(lane.key);
  const request = { kind: "channels" } as const;
  const id = await enqueueSubmission(parts, tx, { request, maxFee: BID * (opened.length + 1) });
  await storeSigned(parts, tx, { id, request }, inner);
}

export function builderOn({ network }: Parts, { source }: Lane, maxTime: number): TransactionBuilder {
  return new TransactionBuilder(source, {
    fee: String(BID),
    networkPassphrase: network.known.passphrase,
    timebounds: { minTime: 0, maxTime },
  });
}
