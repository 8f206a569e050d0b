import { xdr } from "@stellar/stellar-sdk/minimal";
import { findStellarNetwork, STELLAR_NETWORKS } from "@/lib/protocol/stellar/networks";
import { connectNodes, type Nodes } from "../../chain/failover";
import { ChainUnavailableError, type Rpc, RpcError } from "../../chain/rpc";
import type { Network } from "../../config/config";
import type { Log } from "../../log";
import type { Head } from "../follower";

/** `oldest` is the first ledger that the node still has transactions and events of. */
export type Reach = Head & { oldest: number };

export type Found = {
  status: "SUCCESS" | "FAILED";
  ledger: number;
  envelopeXdr: string;
  resultXdr: string;
  resultMetaXdr: string;
};

export type LedgerEntry = { data: xdr.LedgerEntryData; modified: number };

/** Entries as one ledger had them. */
export type Snapshot = { ledger: number; get: (key: string) => LedgerEntry | undefined };

export type Simulation = {
  latestLedger: number;
  error?: string;
  restorePreamble?: unknown;
  transactionData?: string;
  events?: string[];
};

export type Event = { ledger: number; txHash: string; value: string };

/** Stellar RPC. Every answer says how far its node has got, so answers of different nodes can be told apart. */
export type Node = Pick<Nodes, "check" | "close"> & {
  head: () => Promise<Reach>;
  transaction: (hash: string) => Promise<{ reach: Reach; found?: Found }>;
  /** At most 200 keys. */
  entries: (keys: string[]) => Promise<Snapshot>;
  /** One contract's events with these topics, from ledger `from` to `to`. Throws if the node lacks some of those. */
  events: (contract: string, topics: string[], from: number, to: number) => Promise<Event[]>;
  simulate: (transaction: string) => Promise<Simulation>;
  send: (transaction: string) => Promise<{ status: string; errorResultXdr?: string }>;
  /** For what only the simulator has. */
  call: <Answer>(method: string, params: object) => Promise<Answer>;
};

type Range = { latestLedger: number; latestLedgerCloseTime: string; oldestLedger: number };
type RawEntry = { key: string; xdr: string; lastModifiedLedgerSeq: number; liveUntilLedgerSeq?: number };

const PAGE = 1000;
/** A node searches at most 10,000 ledgers for one request. */
const WINDOW = 5000;

export function connectNode(network: Network, log: Log): Node {
  const { rpc, check, close } = connectNodes(network, log, (one) => otherNetwork(one, network));
  const call: Node["call"] = (method, params) => untyped(rpc, method, params);
  const ask: Node["call"] = <Answer>(method: string, params: object) =>
    call<Answer>(method, params).catch((error: unknown) => {
      throw error instanceof RpcError
        ? new ChainUnavailableError(network.id, `error ${error.code} to ${method}`)
        : error;
    });

  const transaction: Node["transaction"] = async (hash) => {
    const answer = await ask<Range & (Found | { status: "NOT_FOUND" })>("getTransaction", { hash });
    const { latestLedger: number, latestLedgerCloseTime, oldestLedger: oldest } = answer;
    const reach = { number, timestamp: Number(latestLedgerCloseTime), oldest };
    if (
      !Object.values(reach).every(Number.isSafeInteger) ||
      !/^(SUCCESS|FAILED|NOT_FOUND)$/.test(answer.status)
    )
      throw new ChainUnavailableError(network.id, "its answer is not Stellar RPC's");
    return { reach, found: answer.status === "NOT_FOUND" ? undefined : answer };
  };

  const eventsWithin = async (filters: object[], from: number, to: number): Promise<Event[]> => {
    const all: Event[] = [];
    for (let cursor: string | undefined; ;) {
      const range = cursor ? {} : { startLedger: from, endLedger: to + 1 };
      const page = await ask<Range & { events: Event[]; cursor: string }>("getEvents", {
        ...range,
        filters,
        pagination: { cursor, limit: PAGE },
      });
      if (!(page.latestLedger >= to) || page.oldestLedger > from) throw lacking(network, to);
      const wanted = page.events.filter(({ ledger }) => ledger <= to);
      all.push(...wanted);
      if (wanted.length < PAGE) return all;
      cursor = page.cursor;
    }
  };

  return {
    check,
    close,
    call,
    transaction,
    // `getLatestLedger` would bring the whole ledger, and not the retention window.
    head: async () => (await transaction("0".repeat(64))).reach,
    simulate: (text) => ask("simulateTransaction", { transaction: text }),
    send: (text) => ask("sendTransaction", { transaction: text }),

    entries: async (keys) => {
      const { latestLedger: ledger, entries } = await ask<Range & { entries: RawEntry[] | null }>(
        "getLedgerEntries",
        {
          keys: [...new Set(keys)],
        },
      );
      if (!Number.isSafeInteger(ledger))
        throw new ChainUnavailableError(network.id, "its answer names no ledger");
      const byKey = new Map(entries?.map((entry) => [entry.key, entry]));
      return {
        ledger,
        get: (key) => {
          const entry = byKey.get(key);
          if (!entry) return undefined;
          const data = xdr.LedgerEntryData.fromXDR(entry.xdr, "base64");
          // A node can still list a temporary entry that has ended.
          const isTemporary =
            data.switch().name === "contractData" && data.contractData().durability().name === "temporary";
          const hasEnded = isTemporary && (entry.liveUntilLedgerSeq ?? ledger) < ledger;
          return hasEnded ? undefined : { data, modified: entry.lastModifiedLedgerSeq };
        },
      };
    },

    events: async (contract, topics, from, to) => {
      const filters = [{ type: "contract", contractIds: [contract], topics: [topics] }];
      const all: Event[] = [];
      for (let start = from; start <= to; start += WINDOW)
        all.push(...(await eventsWithin(filters, start, Math.min(to, start + WINDOW - 1))));
      return all;
    },
  };
}

export function lacking({ id }: Network, ledger: number): ChainUnavailableError {
  return new ChainUnavailableError(id, `it does not have ledger ${ledger}`);
}

async function otherNetwork(rpc: Rpc, { id }: Network): Promise<string | undefined> {
  const { passphrase } = await untyped<{ passphrase?: unknown }>(rpc, "getNetwork", {});
  if (passphrase === findStellarNetwork(id)?.passphrase) return undefined;
  return (
    STELLAR_NETWORKS.find((known) => known.passphrase === passphrase)?.id ??
    "a network with another passphrase"
  );
}

function untyped<Answer>(rpc: Rpc, method: string, params: object): Promise<Answer> {
  return (rpc as unknown as (request: object) => Promise<Answer>)({ method, params });
}
