import { type Command, parse, readTimeoutMs } from "./arguments";
import { Failure } from "./failure";
import { answer, dollars, note } from "./output";
import { createClient, PAYING_FLAGS, PAYING_HELP } from "./payer";
import { CALL_FLAGS, CALL_HELP, readCall } from "./read-call";
import { requireWallets } from "./settings";

export const usage: Command["usage"] = `pay <url> [options]

Asks a URL for its price, signs a payment with the wallet in PRIVATE_KEY, METERLOCK_SOLANA_KEY or
METERLOCK_STELLAR_KEY, and prints it as a header:
curl -H "$(meterlock pay <url>)" <url>. Whoever has that header can spend it until it expires.

${CALL_HELP}
${PAYING_HELP}`;

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = parse(args, { ...CALL_FLAGS, ...PAYING_FLAGS }, 1);
  const { url, ...init } = await readCall(positionals[0], values);
  const client = createClient(requireWallets(), values);
  const signal = AbortSignal.timeout(readTimeoutMs(values.timeout));
  const response = await fetch(url, { ...init, redirect: "manual", signal });
  if (response.status !== 402)
    throw new Failure("no_offer", `It answered ${response.status}, and asks for no payment.`);

  const { headers, quote, payer, validBefore } = await client.signPayment(response);
  const expiresAt = new Date(validBefore * 1000).toISOString();
  note(`Signed ${dollars(quote.usd)} to ${quote.payTo} on ${quote.network}, good until ${expiresAt}`);
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
  answer(values, { headers, quote, payer, expiresAt }, lines.join("\n"));
}
