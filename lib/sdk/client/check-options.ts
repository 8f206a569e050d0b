import { parseUsd } from "@/lib/protocol/money";
import { familyOf } from "@/lib/protocol/rail-family";
import { ADDRESS_KINDS, readAddress } from "../addresses";
import { messageOf, X402Error } from "./errors";
import type { ClientOptions, Usd } from "./types";

const NAMES: (keyof ClientOptions)[] = [
  "privateKey",
  "account",
  "wallet",
  "solana",
  "stellar",
  "maxPerPaymentUsd",
  "budgetUsd",
  "preferredToken",
  "preferredNetwork",
  "selectOffer",
  "confirm",
  "timeoutMs",
  "gateway",
  "rpcUrls",
  "tokens",
  "signIn",
  "fetch",
];

export function invalidOption(name: string, problem: string): X402Error {
  return new X402Error("INVALID_OPTIONS", `${name}: ${problem}`);
}

export function readUsd(name: string, value: Usd | undefined): bigint | undefined {
  try {
    return value === undefined ? undefined : parseUsd(value);
  } catch (error) {
    throw invalidOption(name, messageOf(error));
  }
}

export function checkOptions(options: ClientOptions): void {
  // A misspelt limit would be no limit.
  const unknown = Object.keys(options).find((name) => !(NAMES as string[]).includes(name));
  if (unknown) throw invalidOption(unknown, `there is no such option; use ${NAMES.join(", ")}`);

  for (const family of ["solana", "stellar"] as const)
    if (options[family] !== undefined && options[family]?.family !== family)
      throw invalidOption(family, `expected what ${family}Signer of meterlock/${family} gives`);

  const { timeoutMs, gateway, rpcUrls = {}, tokens = [] } = options;
  if (timeoutMs !== undefined && !(timeoutMs > 0 && timeoutMs < 2 ** 31))
    throw invalidOption("timeoutMs", "expected a number above 0 and below 2^31");
  if (gateway !== undefined) checkUrl("gateway", gateway);
  for (const [network, url] of Object.entries(rpcUrls)) checkUrl(`rpcUrls.${network}`, url);
  for (const [index, { network, address, decimals, usdPrice }] of tokens.entries()) {
    const name = `tokens.${index}`;
    const family = familyOf(String(network));
    if (!readAddress(family, address))
      throw invalidOption(`${name}.address`, `expected ${ADDRESS_KINDS[family]}`);
    if (!Number.isInteger(decimals) || decimals < 0 || decimals > 77)
      throw invalidOption(`${name}.decimals`, "expected a whole number from 0 to 77");
    if (readUsd(`${name}.usdPrice`, usdPrice) === 0n)
      throw invalidOption(`${name}.usdPrice`, "expected more than 0");
  }
}

function checkUrl(name: string, url: string): void {
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
    throw invalidOption(name, "expected an http or https URL");
}
