import { isUtf8 } from "node:buffer";
import { decodeReceipt, paymentOf } from "@/lib/sdk/client";
import { followedDoubt } from "@/lib/sdk/client/present-payment";
import { type Command, parse } from "./arguments";
import { EXIT, Failure, Undecided } from "./failure";
import { openOutput } from "./files";
import { answer, dollars, note, printable } from "./output";
import { choosePayer, PAYING_FLAGS, PAYING_HELP, retryAfter } from "./payer";
import { CALL_FLAGS, CALL_HELP, readCall } from "./read-call";
import { saveRetry } from "./retry-file";
import { SPENDER_FLAGS, SPENDER_HELP } from "./spender";

const SLOW_MS = 5000;

export const usage: Command["usage"] = `fetch <url> [options]

Calls a URL, pays if it answers 402, and prints the answer. It pays with METERLOCK_API_KEY or
METERLOCK_AGENT_KEY through the gateway, or else from the wallets in PRIVATE_KEY,
METERLOCK_SOLANA_KEY and METERLOCK_STELLAR_KEY.

${CALL_HELP}
  -o, --output <file>     Write the body there
  -i, --include           Print the status and the headers first
${SPENDER_HELP}
${PAYING_HELP}`;

export async function run(args: string[]): Promise<void> {
  const own = {
    output: { type: "string", short: "o" },
    include: { type: "boolean", short: "i" },
  } as const;
  const { values, positionals } = parse(
    args,
    { ...CALL_FLAGS, ...PAYING_FLAGS, ...SPENDER_FLAGS, ...own },
    1,
  );
  const call = await readCall(positionals[0], values);
  const payer = await choosePayer(values);
  const write = openOutput(values.output);

  const reminder = setInterval(() => note(`… Waiting for ${new URL(call.url).host}`), SLOW_MS);
  const response = await payer
    .call(call)
    .catch(explainRetry)
    .finally(() => clearInterval(reminder));
  const { status } = response;
  const receipt = decodeReceipt(response);
  if (receipt?.success) {
    const quote = paymentOf(response)?.quote;
    const price = quote?.usd ? `${quote.scheme === "upto" ? " up to" : ""} ${dollars(quote.usd)}` : "";
    note(`Paid${price} on ${receipt.network}${receipt.transaction ? `, in ${receipt.transaction}` : ""}`);
  }
  // Before the body, which may break off.
  const retry = retryAfter(response);
  if (retry) note(`The answer has no receipt, and a payment may be out.${saveRetry(retry)}`);

  if (values.json) {
    const body = values.output
      ? await write(response.body).then(() => ({}))
      : bodyFields(Buffer.from(await response.arrayBuffer()));
    answer(values, { status, headers: Object.fromEntries(response.headers), receipt, ...body }, "");
  } else {
    if (values.include)
      process.stdout.write(
        printable(`HTTP ${status}\n${headerLines(Object.fromEntries(response.headers))}\n`),
      );
    await write(response.body);
  }
  if (status < 400) return;
  note(`The answer was ${status}.`);
  process.exitCode = retry && (call.payment || followedDoubt(response)) ? EXIT.undecided : EXIT.httpError;
}

function bodyFields(bytes: Buffer): { body: string } | { bodyBase64: string } {
  return isUtf8(bytes) ? { body: bytes.toString() } : { bodyBase64: bytes.toString("base64") };
}

function headerLines(headers: Record<string, string>): string {
  return Object.entries(headers)
    .map(([name, value]) => `${name}: ${value}\n`)
    .join("");
}

function explainRetry(error: unknown): never {
  if (!(error instanceof Undecided)) throw error;
  throw new Failure(error.code, error.message + saveRetry(error.retry), error.exit);
}
