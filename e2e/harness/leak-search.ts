import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { formatUnits, type Hex, toHex } from "viem";
import { anyFreePort, startAnvil } from "@/lib/cli/devnet/chain/anvil";
import type { Chain } from "./chain";
import type { Stack } from "./stack";

/** All the text of each place that is searched, by its name. */
export type Places = Record<string, string>;

/** What base64 makes of these bytes wherever they start, less the characters that their neighbours change. */
function inBase64(bytes: Buffer): string[] {
  return [0, 1, 2].flatMap((shift) => {
    const text = Buffer.concat([Buffer.alloc(shift), bytes]).toString("base64");
    const own = text.slice(Math.ceil((shift * 4) / 3), Math.floor(((shift + bytes.length) * 4) / 3));
    return [own, own.replaceAll("+", "-").replaceAll("/", "_")];
  });
}

/** The ways in which an amount may be written. It should have six bytes or more, or one will turn up by chance. */
export function spellingsOf(amount: bigint, decimals: number): string[] {
  const hex = amount.toString(16);
  const bytes = Buffer.from(hex.padStart(hex.length + (hex.length % 2), "0"), "hex");
  const inTokens = formatUnits(amount, decimals);
  const texts = [String(amount), inTokens, hex, hex.toUpperCase()];
  const grouped = [String(amount), inTokens].map((text) =>
    text.replace(/(?<!\.\d*)\B(?=(\d{3})+(\.|$))/g, ","),
  );
  const binaries = [bytes, Buffer.from(bytes).reverse(), ...texts.map((text) => Buffer.from(text))];
  const encoded = binaries.flatMap((binary) => [
    binary.toString("hex"),
    binary.toString("latin1"),
    binary.join(),
    ...inBase64(binary),
  ]);
  return [...new Set([...texts, ...grouped, ...encoded])];
}

export function placesHolding(places: Places, amount: bigint, decimals: number): string[] {
  const spellings = spellingsOf(amount, decimals);
  return Object.keys(places).filter((name) => spellings.some((spelling) => places[name].includes(spelling)));
}

/** Notes where the chain stands. The function that it gives reads every place, with the traces of what was sent since. */
export async function watchForLeaks(stack: Stack, chain: Chain): Promise<() => Promise<Places>> {
  const before = await dumpState(chain);
  const { dataDir } = stack.instance;
  return async () => {
    const now = await dumpState(chain);
    const blocks = [];
    for (let number = before.height + 1; number <= now.height; number++)
      blocks.push(await chain.rpc("eth_getBlockByNumber", toHex(number), true));
    const transactions = blocks.flatMap(({ timestamp, transactions: sent }) =>
      sent.map((transaction) => ({ ...transaction, timestamp })),
    );
    const range = { fromBlock: toHex(before.height + 1), toBlock: toHex(now.height) };
    const logs = filesIn(join(dataDir, "logs"));
    const isMembers = (path: string): boolean => /member-\d+\.log/.test(path);
    return {
      storage: JSON.stringify(now.accounts),
      "chain logs": JSON.stringify(await chain.rpc("eth_getLogs", range)),
      calldata: JSON.stringify(transactions),
      traces: await traceAgain(dataDir, chain, before.state, transactions),
      "gateway logs": stack.instance.logs() + readAll(logs.filter((path) => !isMembers(path))),
      "members' logs": readAll(logs.filter(isMembers)),
      "members' folders": readAll(filesIn(join(dataDir, "committee"))),
      database: (await readRows(stack)).join("\n"),
    };
  };
}

async function dumpState(chain: Chain): Promise<{ state: Hex; height: number; accounts: object }> {
  const state = await chain.rpc<Hex>("anvil_dumpState");
  const { accounts, best_block_number } = JSON.parse(
    gunzipSync(Buffer.from(state.slice(2), "hex")).toString(),
  );
  return { state, accounts, height: Number(best_block_number) };
}

/**
 * The local chain keeps no opcodes, so the same transactions run again on a copy of it that does. Whatever is in memory
 * or storage at any step has been on the stack, or in a call's input or output.
 */
async function traceAgain(
  dataDir: string,
  chain: Chain,
  state: Hex,
  transactions: { hash: Hex; from: Hex; timestamp: Hex }[],
): Promise<string> {
  const copy = await startAnvil({
    dataDir: join(dataDir, "trace"),
    chainId: chain.network.chainId,
    port: await anyFreePort(),
    flags: ["--steps-tracing"],
  });
  try {
    await copy.rpc("anvil_loadState", state);
    const seen = new Set<string>();
    for (const { hash, from, timestamp } of transactions) {
      // A callback is signed over the times at which its requests were queued.
      await copy.rpc("evm_setNextBlockTimestamp", Number(timestamp));
      await copy.rpc("anvil_setBalance", from, toHex(10n ** 20n));
      await copy.rpc("anvil_setNextBlockBaseFeePerGas", "0x0");
      const raw = await chain.rpc("eth_getRawTransactionByHash", hash);
      const again = await copy.rpc<{ status: Hex }>("eth_sendRawTransactionSync", raw);
      const first = await chain.rpc<{ status: Hex }>("eth_getTransactionReceipt", hash);
      const { structLogs } = await copy.rpc<{ structLogs: { stack: Hex[] }[] }>(
        "debug_traceTransaction",
        hash,
        { disableStorage: true },
      );
      if (again.status !== first.status) throw new Error(`${hash} ran differently on the copy.`);
      for (const step of structLogs) for (const word of step.stack) seen.add(word);
      seen.add(JSON.stringify(await copy.rpc("debug_traceTransaction", hash, { tracer: "callTracer" })));
    }
    return [...seen].join("\n");
  } finally {
    await copy.stop();
  }
}

function filesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
}

function readAll(paths: string[]): string {
  return paths.map((path) => readFileSync(path, "latin1")).join("\n");
}

/** Every row of every table, as text. */
export async function readRows(stack: Stack): Promise<string[]> {
  const tables = await stack.sql(
    "select format('%I.%I', schemaname, tablename) as name from pg_tables where schemaname not in ('pg_catalog', 'information_schema')",
  );
  const rows = await stack.sql(
    tables.map(({ name }) => `select t::text as text from ${name} t`).join(" union all "),
  );
  return rows.map(({ text }) => text);
}
