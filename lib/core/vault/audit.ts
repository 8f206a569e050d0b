import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import { sql } from "drizzle-orm";
import type { AuditCheck, Violation } from "../audit/check";
import type { Db } from "../db/connect";
import { containsCredential } from "./credential";

/** Hex, and the longer words of base58 and base32 that Solana's and Stellar's keys are. */
const KEY_SHAPES = [/[0-9a-f]{64}/gi, /[1-9A-Za-z]{56,}/g];

/** Searches every row of every table, and the log files, for API keys and for the given private keys. */
export function auditSecrets(privateKeys: (db: Db) => Promise<string[]>, logFiles: string[]): AuditCheck {
  return async function* ({ core, db }): AsyncIterable<Violation> {
    const keys = [
      ...(await core.vault.unlock()),
      core.config.relayerKey,
      ...core.config.spareRelayerKeys,
      ...(core.config.stellar ? [core.config.stellar.key] : []),
      ...(await privateKeys(db)),
    ];
    const known = new Set(keys.map((key) => key.replace(/^0x/, "").toLowerCase()));
    const leaks = (text: string): boolean =>
      containsCredential(text) ||
      KEY_SHAPES.some((shape) => (text.match(shape) ?? []).some((word) => known.has(word.toLowerCase())));

    const tables = await db.execute<{ name: string }>(sql`
      select format('%I.%I', schemaname, tablename) as name from pg_tables where schemaname in ('public', 'graphile_worker')`);
    for (const { name } of tables.rows) {
      if (await some(rowsOf(db, name), leaks))
        yield { invariant: "secrets", detail: `table ${name} holds a key in the clear` };
    }
    for (const path of logFiles) {
      if (await some(createInterface(createReadStream(path)), leaks))
        yield { invariant: "secrets", detail: `${path} holds a key` };
    }
  };
}

async function some(texts: AsyncIterable<string>, test: (text: string) => boolean): Promise<boolean> {
  for await (const text of texts) if (test(text)) return true;
  return false;
}

async function* rowsOf(db: Db, quotedTable: string): AsyncIterable<string> {
  await db.execute(sql`declare audited cursor for select t::text as text from ${sql.raw(quotedTable)} t`);
  try {
    for (;;) {
      const { rows } = await db.execute<{ text: string }>(sql`fetch 2000 from audited`);
      if (rows.length === 0) return;
      for (const row of rows) yield row.text;
    }
  } finally {
    await db.execute(sql`close audited`);
  }
}
