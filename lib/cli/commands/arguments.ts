import { parseArgs, type ParseArgsConfig } from "node:util";
import { formatAmount, parseUsd, USD_DECIMALS } from "@/lib/protocol/money";
import { usageError } from "./failure";

export type Command = { usage: string; run: (args: string[]) => Promise<void> };

type Options = NonNullable<ParseArgsConfig["options"]>;
const COMMON = { json: { type: "boolean" }, gateway: { type: "string" } } as const;

export type Parsed<Own extends Options> = ReturnType<
  typeof parseArgs<{ options: Own & typeof COMMON; allowPositionals: true }>
>;

/** Reads a command's flags, and up to `most` other words. */
export function parse<const Own extends Options>(args: string[], own: Own, most: number): Parsed<Own> {
  const parsed = parseArgs({ args, options: { ...own, ...COMMON }, allowPositionals: true });
  if (parsed.positionals.length > most) throw usageError("There are too many arguments.");
  return parsed;
}

export function required(value: string | undefined, what: string): string {
  if (value) return value;
  throw usageError(`Give ${what}.`);
}

export function readUrl(text: string | undefined, what = "a URL"): string {
  const url = required(text, what);
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
    throw usageError(`Give ${what} that starts with http:// or https://.`);
  const { username, password } = new URL(url);
  if (username || password) throw usageError(`Give ${what} without a user name or a password.`);
  return url;
}

export function readDollars(flag: string, text: string): string {
  try {
    return formatAmount(parseUsd(text), USD_DECIMALS);
  } catch (error) {
    throw usageError(`${flag}: ${(error as Error).message}.`);
  }
}

export function readWhole(flag: string, text: string, most: number): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= most) return Number(text);
  throw usageError(`${flag} takes a whole number from 1 to ${most}.`);
}

export function readTimeoutMs(text: string): number {
  return readWhole("--timeout", text, 86_400) * 1000;
}

/** Runs the subcommand that the first word names, or `fallback` if there is none. */
export function runSubcommand(
  args: string[],
  table: Record<string, Command["run"]>,
  fallback: string,
): Promise<void> {
  const at = parseArgs({ args, options: COMMON, strict: false, tokens: true }).tokens.find(
    ({ kind }) => kind === "positional",
  )?.index;
  const name = at === undefined ? fallback : (args[at] ?? "");
  const run = Object.hasOwn(table, name) && table[name];
  if (!run) throw usageError(`The first word must be one of: ${Object.keys(table).join(", ")}.`);
  return run(args.filter((_, index) => index !== at));
}
