import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { SignedPayment } from "@/lib/sdk/client";
import { type Retry, usageError } from "./failure";

/** Never sent. It carries the whole payment, since its headers alone say nothing of a redirect or a bridge. */
const SAVED_PAYMENT = "meterlock-retry";

/** Gives the advice to print. Whoever holds a payment can spend it, so it goes to a private file and not to the terminal. */
export function saveRetry({ headers, payment }: Retry): string {
  const saved = payment
    ? { [SAVED_PAYMENT]: Buffer.from(JSON.stringify(payment)).toString("base64") }
    : headers;
  const lines = Object.entries(saved).map(([name, value]) => `${name}: ${value}\n`);
  if (lines.length === 0) return "";
  const file = join(mkdtempSync(join(tmpdir(), "meterlock-")), "retry-headers");
  writeFileSync(file, lines.join(""), { mode: 0o600 });
  return `\nTo try again without paying twice, add: -H @${file}`;
}

/** Takes the payment of a retry file out of a request's headers. */
export function takeSavedPayment(url: string, headers: Headers): SignedPayment | undefined {
  const saved = headers.get(SAVED_PAYMENT);
  if (saved === null) return undefined;
  headers.delete(SAVED_PAYMENT);
  const payment = decode(saved);
  const calledUrl = payment?.redirect?.from ?? payment?.quote?.url;
  if (!calledUrl || !payment?.headers) throw usageError("The retry file is damaged.");
  if (calledUrl !== new URL(url).href) throw usageError(`The retry file is for ${calledUrl}.`);
  return payment;
}

function decode(saved: string): SignedPayment | undefined {
  try {
    return JSON.parse(Buffer.from(saved, "base64").toString()) as SignedPayment;
  } catch {
    return undefined;
  }
}
