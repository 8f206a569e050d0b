import type { ApiStatsView, ApiView } from "@/lib/features/paywall/views";
import { ACCOUNT_HELP, listAll, withAccount } from "./account";
import { type Command, parse, type Parsed, readWhole, required, runSubcommand } from "./arguments";
import { type Listed, searchCatalogue } from "./catalogue";
import { usageError } from "./failure";
import { readInput } from "./files";
import { answer, dollars, note, table } from "./output";
import { findNetwork, gatewayUrl, readNetworks } from "./settings";

export const usage: Command["usage"] = `apis [list]
       meterlock apis create --name <text> --url <origin> --route "GET /path 0.01" [fields]
       meterlock apis update <id> [fields]
       meterlock apis show|delete <id>
       meterlock apis search [words] [--limit N]

Manages your paid APIs. ${ACCOUNT_HELP}
"search" looks through the gateway's public catalogue, and needs neither.

  --route <route>      A method, a path and a price. Repeat it; together they replace the old ones.
  --pay-to <address>   Who is paid (your account)
  --network <name>     Where (the gateway's first)
  --token <symbol>     In what (the network's first)
  --also <net=address> Your address on another network, where each route is then offered too. Repeat it;
                       together they replace the old ones, and "none" clears them.
  --listed, --unlisted Whether the catalogue shows it
  --file <file>        Any fields of POST /v1/apis as JSON, such as secret headers. Flags override them.`;

const TEXT = { type: "string" } as const;
const FIELDS = {
  name: TEXT,
  url: TEXT,
  route: { type: "string", multiple: true },
  "pay-to": TEXT,
  network: TEXT,
  token: TEXT,
  also: { type: "string", multiple: true },
  listed: { type: "boolean" },
  unlisted: { type: "boolean" },
  file: TEXT,
} as const;

export function run(args: string[]): Promise<void> {
  return runSubcommand(args, { list, create, update, show, delete: remove, search }, "list");
}

async function list(args: string[]): Promise<void> {
  const { values } = parse(args, {}, 0);
  const apis = await withAccount(values, (manage) => listAll<ApiView>(manage, "/v1/apis", "apis"));
  answer(
    values,
    { apis },
    apis.map(describe).join("\n\n") || 'You have no APIs. "meterlock apis create" adds one.',
  );
}

async function create(args: string[]): Promise<void> {
  const { values } = parse(args, FIELDS, 0);
  const fields = await fieldsOf(values);
  for (const [field, flag] of Object.entries({ name: "--name", baseUrl: "--url", endpoints: "--route" }))
    if (!(field in fields)) throw usageError(`Give ${flag}.`);
  const api = await withAccount(values, async (manage) => {
    const { address } = await manage<{ address: string }>("GET", "/v1/auth/session");
    const { id } = findNetwork(await readNetworks(gatewayUrl(values)));
    return manage<ApiView>("POST", "/v1/apis", { merchantWallet: address, network: id, ...fields });
  });
  answer(values, api, describe(api));
}

async function update(args: string[]): Promise<void> {
  const { values, positionals } = parse(args, FIELDS, 1);
  const [path, fields] = [pathOf(positionals), await fieldsOf(values)];
  if (Object.keys(fields).length === 0) throw usageError("Name something to change, such as --route.");
  const api = await withAccount(values, (manage) => manage<ApiView>("PATCH", path, fields));
  answer(values, api, describe(api));
}

async function show(args: string[]): Promise<void> {
  const { values, positionals } = parse(args, {}, 1);
  const path = pathOf(positionals);
  const [api, stats] = await withAccount(values, (manage) =>
    Promise.all([manage<ApiView>("GET", path), manage<ApiStatsView>("GET", `${path}/stats`)]),
  );
  const earned = `Earned ${dollars(stats.earnedUsd)} for ${api.merchantWallet}. Payments: ${stats.payments}.`;
  answer(values, { ...api, stats }, `${describe(api)}\n${earned}`);
}

async function remove(args: string[]): Promise<void> {
  const { values, positionals } = parse(args, {}, 1);
  const path = pathOf(positionals);
  answer(values, await withAccount(values, (manage) => manage("DELETE", path)), "Deleted.");
}

async function search(args: string[]): Promise<void> {
  const { values, positionals } = parse(args, { limit: { type: "string", default: "20" } }, Infinity);
  const found = await searchCatalogue(gatewayUrl(values), {
    q: positionals.join(" "),
    limit: readWhole("--limit", values.limit, 100),
  });
  answer(values, found, found.apis.map(describe).join("\n\n") || "Nothing in the catalogue matches.");
  if (found.nextCursor) note("There are more. Add a word, or raise --limit.");
}

function pathOf([id]: string[]): string {
  return `/v1/apis/${encodeURIComponent(required(id, "the API's id"))}`;
}

async function fieldsOf(flags: Parsed<typeof FIELDS>["values"]): Promise<object> {
  const named = {
    name: flags.name,
    baseUrl: flags.url,
    endpoints: flags.route?.map(readRoute),
    merchantWallet: flags["pay-to"],
    merchantWallets: flags.also && readWallets(flags.also),
    network: flags.network,
    token: flags.token,
    listed: flags.unlisted ? false : flags.listed,
  };
  const given = Object.entries(named).filter(([, value]) => value !== undefined);
  return { ...(flags.file ? await readFields(flags.file) : {}), ...Object.fromEntries(given) };
}

async function readFields(path: string): Promise<object> {
  const text = String(await readInput(path));
  try {
    return Object(JSON.parse(text)) as object;
  } catch {
    // The parser's own message quotes the file, and the file may hold secrets.
    throw usageError(`${path} is not valid JSON.`);
  }
}

function readWallets(entries: string[]): Record<string, string> {
  if (entries.join() === "none") return {};
  const pairs = entries.map((entry) => {
    const [, network, address] = /^([^=]+)=([^=]+)$/.exec(entry.trim()) ?? [];
    if (!network || !address) throw usageError('Write --also like solana=<address>, or "--also none".');
    return [network, address] as const;
  });
  const wallets = Object.fromEntries(pairs);
  if (Object.keys(wallets).length < pairs.length) throw usageError("--also names a network twice.");
  return wallets;
}

function readRoute(text: string): object {
  const [method, path, usdPrice, ...words] = text.trim().split(/\s+/);
  if (!usdPrice)
    throw usageError('Write a route like "GET /weather 0.01", with a description after it if you like.');
  return { method, path, usdPrice, description: words.join(" ") || undefined };
}

function describe({
  apiId,
  name,
  url,
  network,
  token,
  endpoints,
  merchantWallets = {},
}: Listed & Partial<Pick<ApiView, "merchantWallets">>): string {
  const rows = endpoints.map(({ method, path, usdPrice, description = "" }) => [
    "",
    method,
    url + path,
    dollars(usdPrice),
    description,
  ]);
  const others = Object.entries(merchantWallets).map(
    ([other, address]) => `\n  Also paid on ${other}, to ${address}`,
  );
  return `${apiId}  ${name.replaceAll("\n", " ")} (${token} on ${network})\n${table(rows)}${others.join("")}`;
}
