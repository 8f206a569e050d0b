import type { MeteredKeyView, WithdrawalView } from "@/lib/features/metered/views";
import { ACCOUNT_HELP, listAll, withAccount } from "./account";
import { type Command, parse, type Parsed, required, runSubcommand } from "./arguments";
import { usageError } from "./failure";
import { answer, dollars, note, table } from "./output";

type KeyWithSecret = MeteredKeyView & { apiKey?: string };

export const usage: Command["usage"] = `keys [list]
       meterlock keys create [limits]
       meterlock keys update <id> [limits]
       meterlock keys pause|resume|rotate|revoke <id>
       meterlock keys withdraw <id> --to <address> --network <name> [--amount <usd>] [--token <symbol>]

Manages metered keys. ${ACCOUNT_HELP}
"create" and "rotate" print the secret, once. "none" clears a limit.

  --label <text>
  --max <usd>        The most for one payment
  --budget <usd>     The most for one period
  --period <period>  daily, weekly or monthly
  --hosts <a,b>      The only hosts that it may pay
  --expires <time>   Such as 2030-01-31T12:00Z`;

const TEXT = { type: "string" } as const;
const LIMITS = { label: TEXT, max: TEXT, budget: TEXT, period: TEXT, hosts: TEXT, expires: TEXT };

export function run(args: string[]): Promise<void> {
  return runSubcommand(
    args,
    {
      list,
      create,
      update,
      pause: act("PATCH", "", { paused: true }),
      resume: act("PATCH", "", { paused: false }),
      rotate: act("POST", "/rotate"),
      revoke: act("DELETE", ""),
      withdraw,
    },
    "list",
  );
}

async function list(args: string[]): Promise<void> {
  const { values } = parse(args, {}, 0);
  const keys = await withAccount(values, (manage) =>
    listAll<MeteredKeyView>(manage, "/metered/keys", "keys"),
  );
  answer(
    values,
    { keys },
    keys.length > 0 ? keyTable(keys) : 'You have no keys. "meterlock keys create" makes one.',
  );
}

async function create(args: string[]): Promise<void> {
  const { values } = parse(args, LIMITS, 0);
  show(values, await withAccount(values, (manage) => manage("POST", "/metered/register", limitsOf(values))));
}

async function update(args: string[]): Promise<void> {
  const { values, positionals } = parse(args, LIMITS, 1);
  const [path, limits] = [pathOf(positionals), limitsOf(values)];
  if (JSON.stringify(limits) === "{}") throw usageError("Name something to change, such as --budget 5.");
  show(values, await withAccount(values, (manage) => manage("PATCH", path, limits)));
}

function act(method: string, suffix: string, body?: object): Command["run"] {
  return async (args) => {
    const { values, positionals } = parse(args, {}, 1);
    const path = pathOf(positionals) + suffix;
    show(values, await withAccount(values, (manage) => manage(method, path, body)));
  };
}

async function withdraw(args: string[]): Promise<void> {
  const { values, positionals } = parse(args, { to: TEXT, network: TEXT, amount: TEXT, token: TEXT }, 1);
  const path = `${pathOf(positionals)}/withdraw`;
  const body = {
    to: required(values.to, "--to"),
    network: required(values.network, "--network"),
    amountUsd: values.amount,
    token: values.token,
  };
  note("… Withdrawing");
  const sent = await withAccount(values, (manage) => manage<WithdrawalView>("POST", path, body));
  answer(values, sent, `Sent ${dollars(sent.amountUsd)} to ${sent.to}, in ${sent.transaction}`);
}

function pathOf([given]: string[]): string {
  const id = required(given, "the key's id");
  if (id.startsWith("rpx_"))
    throw usageError(
      'That is a key\'s secret, which other users can see in a command line. Give its id, from "meterlock keys".',
    );
  return `/metered/keys/${encodeURIComponent(id)}`;
}

function limitsOf({ label, max, budget, period, hosts, expires }: Parsed<typeof LIMITS>["values"]): object {
  const orNone = (text?: string): string | null | undefined => (text === "none" ? null : text);
  return {
    label,
    maxPerTransactionUsd: orNone(max),
    maxPerPeriodUsd: orNone(budget),
    periodType: period,
    allowedHosts: hosts === "none" ? null : hosts?.split(",").flatMap((host) => host.trim() || []),
    expiresAt: orNone(expires),
  };
}

/** A new secret is alone on stdout, so that it can go straight to a file. */
function show(flags: { json?: boolean }, key: KeyWithSecret): void {
  if (key.apiKey && !flags.json)
    note(`${keyTable([key])}\nDeposit to its wallet. Its secret is shown only now:`);
  answer(flags, key, key.apiKey ?? keyTable([key]));
}

function keyTable(keys: MeteredKeyView[]): string {
  const others = (["solana", "stellar"] as const).filter((family) =>
    keys.some(({ wallets }) => wallets[family]),
  );
  return table([
    [
      "ID",
      "LABEL",
      "STATUS",
      "SPENT",
      "BUDGET",
      "MAX",
      "WALLET",
      ...others.map((family) => family.toUpperCase()),
    ],
    ...keys.map((key) => [
      key.id,
      key.label,
      key.status,
      dollars(key.periodSpentUsd),
      key.maxPerPeriodUsd === null ? "none" : `${dollars(key.maxPerPeriodUsd)} ${key.periodType}`,
      dollars(key.maxPerTransactionUsd),
      key.wallets.evm.address,
      ...others.map((family) => key.wallets[family]?.address ?? ""),
    ]),
  ]);
}
