import { parseArgs } from "node:util";
import { exitOnSignals } from "@/lib/cli/bootstrap/run.mjs";
import type { Command } from "./arguments";
import { EXIT, toFailure, usageError } from "./failure";
import { answer, note } from "./output";

const COMMANDS: Record<string, () => Promise<Command>> = {
  fetch: () => import("./fetch"),
  pay: () => import("./pay"),
  balance: () => import("./balance"),
  keys: () => import("./keys"),
  apis: () => import("./apis"),
  swap: () => import("./swap"),
  seal: () => import("./seal"),
  open: () => import("./open"),
  mcp: () => import("./mcp/serve"),
};

const COMMON_HELP = `Every command takes --json, and --gateway <url> in place of METERLOCK_URL (http://localhost:3000).
A secret's variable with _FILE added names a file that holds it.`;

const { values, tokens } = parseArgs({
  strict: false,
  tokens: true,
  options: { gateway: { type: "string" } },
});
const words = process.argv.slice(2);
const at = tokens.find(({ kind }) => kind === "positional")?.index ?? 0;
const name = words[at] ?? "";
const args = words.filter((_, index) => index !== at);

exitOnSignals();
// A reader such as `head` may leave early.
process.stdout.on("error", () => process.exit(EXIT.failed));
try {
  const command = await COMMANDS[name]?.();
  if (!command) throw usageError(`There is no command "${name}".`);
  if (args.includes("--help") || args.includes("-h"))
    answer({}, null, `Usage: meterlock ${command.usage}\n\n${COMMON_HELP}`);
  else await command.run(args);
} catch (error) {
  const { code, message, exit } = toFailure(error);
  if (values.json) answer({ json: true }, { error: code, message }, "");
  else note(exit === EXIT.usage ? `${message}\nSee "meterlock ${name} --help".` : message);
  process.exitCode = exit;
}
// An answer that was left unread would keep its connection, and so this process, alive.
process.stderr.write("", () => process.stdout.write("", () => process.exit()));
