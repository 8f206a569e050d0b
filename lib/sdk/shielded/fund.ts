import { signTypedData } from "viem/actions";
import type { LinkView, PoolView } from "@/lib/protocol/shielded/api";
import { depositTypedData } from "@/lib/protocol/shielded/deposit";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import { noteKeys, randomSecret } from "@/lib/protocol/shielded/note";
import { formatLink, parseLink, type PoolSecret } from "@/lib/protocol/shielded/strings";
import { poll } from "../poll";
import { readAmount } from "./check-input";
import { ask, headersOf, PATIENCE_MS, submit } from "./gateway";
import { checkChain, getPool, openPool } from "./pool";
import type { Amount, Funder, GatewayOptions, NetworkChoice, Wallet } from "./types";

const AUTHORIZATION_SECONDS = 280;

/** Must store the link where a crash cannot lose it. No money moves until it has returned. */
export type KeepLink = (link: string) => unknown;

export type FundedLink = LinkView & { link: string };

export function linkIn(url: string, { chainId, pool }: PoolView): string {
  return formatLink(url, { chainId, pool, secret: randomSecret() });
}

/** A link that holds nothing yet. */
export async function newLink(options: GatewayOptions & NetworkChoice): Promise<string> {
  return linkIn(options.url, await getPool(options));
}

/** Safe to repeat with the same link and funder. */
export async function fundLink(
  options: GatewayOptions & Amount & { link: string; from: Funder },
): Promise<FundedLink> {
  const held = parseLink(options.link);
  const view = await openPool(options, held);
  return { ...(await deposit(options, view, held, readAmount(options, view))), link: options.link };
}

export async function createLink(
  options: GatewayOptions & NetworkChoice & Amount & { from: Funder; onLink: KeepLink },
): Promise<FundedLink> {
  const view = await getPool(options);
  const amount = readAmount(options, view);
  const link = await keepNewLink(options, view);
  return { ...(await deposit(options, view, parseLink(link), amount)), link };
}

export async function keepNewLink(
  { url, onLink }: { url: string; onLink?: KeepLink },
  view: PoolView,
): Promise<string> {
  if (typeof onLink !== "function")
    throw new ShieldedError("invalid_options", "Give onLink, to store the new link before it is funded.");
  const link = linkIn(url, view);
  await onLink(link);
  return link;
}

export async function deposit(
  options: GatewayOptions & { from: Funder },
  view: PoolView,
  held: PoolSecret,
  amount: bigint,
): Promise<LinkView> {
  const { from, onProgress } = options;
  const { precommitment } = noteKeys(held.secret);
  const terms = { network: view.network, amount, precommitment };
  const call = isWallet(from)
    ? {
        json: { ...terms, authorization: await authorize(options, from.wallet, view, terms) },
        headers: from.token ? headersOf({ token: from.token }) : undefined,
      }
    : { json: terms, headers: headersOf(from) };

  onProgress?.("funding");
  const deadline = Date.now() + PATIENCE_MS;
  let link = await submit<LinkView>(options, "/v1/shielded-links", call);
  const path = `/v1/shielded-links/${encodeURIComponent(link.id)}`;
  if (link.status === "funding")
    link = await poll(async () => {
      const next = await ask<LinkView>(options, path);
      return next.status === "funding" && Date.now() < deadline ? null : next;
    }, options);

  if (link.status === "funding")
    throw new ShieldedError(
      "unconfirmed",
      "The deposit is not confirmed yet. Keep the link, and read it later.",
    );
  if (link.status !== "funded")
    throw new ShieldedError("not_funded", "The deposit's authorization ran out unused. Nothing was paid.");
  if (BigInt(link.amount) !== amount || BigInt(link.precommitment) !== precommitment)
    throw new ShieldedError("gateway_lied", "The gateway funded another link than it was asked to.");
  return link;
}

function isWallet(from: Funder): from is Extract<Funder, { wallet: Wallet }> {
  return "wallet" in Object(from);
}

async function authorize(
  { onProgress }: GatewayOptions,
  wallet: Wallet,
  view: PoolView,
  { amount, precommitment }: { amount: bigint; precommitment: bigint },
): Promise<object> {
  // A key in this process signs for any chain.
  if (wallet.account.type !== "local") await checkChain(wallet, view);
  onProgress?.("signing");
  const validBefore = BigInt(Math.floor(Date.now() / 1000) + AUTHORIZATION_SECONDS);
  const terms = { from: wallet.account.address, validAfter: 0n, validBefore };
  const typedData = depositTypedData(view, view.token, { ...terms, value: amount, precommitment });
  return { ...terms, signature: await signTypedData(wallet, typedData) };
}
