import { step } from "@/lib/cli/bootstrap/progress.mjs";
import { parseUnlockTime, seal, sealToDrand } from "@/lib/sdk/timelock";
import { type Command, parse, readWhole } from "./arguments";
import { usageError } from "./failure";
import { openInput, openOutput } from "./files";
import { answer } from "./output";
import { findNetwork, gatewayUrl, readNetworks } from "./settings";

export const usage: Command["usage"] = `seal [file] --until <time> | --block <height> [options]

Seals a file, or the standard input, so that nobody can open it before then. The file goes nowhere.

  --until <time>       A duration such as "1h 30m", or a time such as 2030-01-31T12:00Z
  --block <height>     A block of the network
  -o, --output <file>  Where to write it (the standard output)
  -a, --armor          Write text, as it always does to a terminal
  --network <name>     Whose blocks count (the gateway's first)
  --public-key <hex>   Refuse a gateway whose committee has another key
  --drand              Seal to drand's quicknet, with no gateway`;

const FLAGS = {
  until: { type: "string" },
  block: { type: "string" },
  output: { type: "string", short: "o" },
  armor: { type: "boolean", short: "a" },
  network: { type: "string" },
  "public-key": { type: "string" },
  drand: { type: "boolean" },
} as const;

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = parse(args, FLAGS, 1);
  if (!values.until === !values.block) throw usageError("Give either --until or --block.");
  if (values.json && !values.output) throw usageError("With --json, give --output for the sealed file.");
  const until = values.until
    ? parseUnlockTime(values.until)
    : BigInt(readWhole("--block", values.block ?? "", Number.MAX_SAFE_INTEGER));
  const [plaintext, write] = [openInput(positionals[0]), openOutput(values.output)];
  const options = { armor: values.armor || (!values.output && process.stdout.isTTY) };

  let sealed, network;
  if (values.drand) {
    if (!(until instanceof Date)) throw usageError("drand has no blocks. Give --until.");
    sealed = await sealToDrand(until, plaintext, options);
  } else {
    const url = gatewayUrl(values);
    network = findNetwork(await readNetworks(url), values.network).id;
    sealed = await seal({ url, network, publicKey: values["public-key"] }, until, plaintext, options);
  }
  const opens = until instanceof Date ? { opensAt: until.toISOString() } : { opensAtBlock: Number(until) };
  await step(`Seal until ${opens.opensAt ?? `block ${until}`}`, () => write(sealed));
  if (values.json) answer(values, { file: values.output, network: network ?? "drand", ...opens }, "");
}
