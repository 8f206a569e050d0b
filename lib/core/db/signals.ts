import { randomUUID } from "node:crypto";
import { EventEmitter } from "node:events";
import pg from "pg";
import { startLoop } from "../async/loop";
import type { Log } from "../log";
import type { Db } from "./connect";
import { afterCommit } from "./transact";

/**
 * Nudges between replicas that something changed. A signal carries no data and may be lost,
 * so whoever listens also polls.
 */
export type Signals = {
  /** Given a transaction, the signal goes out after its commit. */
  raise: (name: string, db: Db) => void;
  /** Returns the function that stops listening. */
  on: (name: string, listener: () => void) => () => void;
  /** Tells the other replicas, and not this one, something that fits in 7,000 bytes and may be lost. */
  tell: (topic: string, text: string) => void;
  hear: (topic: string, listener: (text: string) => void) => void;
  close: () => Promise<void>;
};

const CHANNEL = "meterlock";

export function createSignals(databaseUrl: string, log: Log): Signals {
  const self = randomUUID();
  const emitter = new EventEmitter().setMaxListeners(0);
  const unsent = new Set<string>();
  let client: pg.Client | null = null;
  let told = 0;

  const listen = async (): Promise<pg.Client> => {
    const fresh = new pg.Client({ connectionString: databaseUrl, connectionTimeoutMillis: 5000 });
    const forget = (): void => {
      if (client === fresh) client = null;
    };
    fresh.on("error", forget).on("end", forget);
    fresh.on("notification", ({ payload = "" }) => {
      const [name = "", text] = payload.slice(self.length).split("\n", 2);
      if (!payload.startsWith(self)) emitter.emit(name, text);
    });
    await fresh.connect();
    await fresh.query(`listen ${CHANNEL}`);
    return fresh;
  };

  // NOTIFY inside a transaction serialises commits, so signals go out afterwards, merged.
  const loop = startLoop(log, "signals", 1000, async () => {
    client ??= await listen();
    if (unsent.size === 0) return;
    const payloads = [...unsent].map((name) => self + name);
    unsent.clear();
    await client.query("select pg_notify($1, payload) from unnest($2::text[]) payload", [CHANNEL, payloads]);
  });

  return {
    raise: (name, db) =>
      afterCommit(db, () => {
        emitter.emit(name);
        unsent.add(name);
        loop.wake();
      }),
    tell: (topic, text) => {
      if (!client) return;
      // Two that are alike must both count, and PostgreSQL merges equal ones.
      unsent.add(`${topic}\n${text}\n${told++}`);
      loop.wake();
    },
    hear: (topic, listener) => void emitter.on(topic, listener),
    on: (name, listener) => {
      emitter.on(name, listener);
      return () => void emitter.off(name, listener);
    },
    close: async () => {
      await loop.stop();
      await client?.end();
    },
  };
}
