import { step } from "@/lib/cli/bootstrap/progress.mjs";
import { poll } from "@/lib/sdk/poll";
import { fetchFileKey, inspectFile, openFile, TimelockError } from "@/lib/sdk/timelock";
import { type Command, parse, readUrl } from "./arguments";
import { usageError } from "./failure";
import { openBlob, openOutput } from "./files";
import { answer } from "./output";
import { gatewayUrl } from "./settings";

export const usage: Command["usage"] = `open [file] [options]

Opens a sealed file, or the standard input. A damaged one gives no output at all.

  -o, --output <file>  Where to write it (the standard output)
  --wait               Wait until it can be opened
  --public-key <hex>   Refuse a gateway whose committee has another key
  --drand-url <url>    The relay to ask, for a file sealed to drand`;

const FLAGS = {
  output: { type: "string", short: "o" },
  wait: { type: "boolean" },
  "public-key": { type: "string" },
  "drand-url": { type: "string" },
} as const;

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = parse(args, FLAGS, 1);
  if (values.json && !values.output) throw usageError("With --json, give --output for what is inside.");
  const sources = {
    url: gatewayUrl(values),
    publicKey: values["public-key"],
    drandUrl: values["drand-url"] && readUrl(values["drand-url"]),
  };
  const [file, write] = [await openBlob(positionals[0]), openOutput(values.output, 0o600)];
  const sealedTo = await inspectFile(file);

  const tryKey = (): Promise<string | null> =>
    fetchFileKey(sealedTo, sources).catch((error: unknown) => {
      if (error instanceof TimelockError && ["too_early", "committee_unavailable"].includes(error.code))
        return null;
      throw error;
    });
  const key = values.wait
    ? await step("Wait for the key", () => poll(tryKey, { intervalMs: 1000 }))
    : await fetchFileKey(sealedTo, sources);
  await step("Open", async () => write(await openFile(file, key)));
  if (values.json) answer(values, { file: values.output, scheme: sealedTo.scheme }, "");
}
