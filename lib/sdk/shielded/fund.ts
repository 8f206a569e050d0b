import { isAddressEqual } from "viem";
import { signTypedData } from "viem/actions";
import type { LinkView, PoolView } from "@/lib/protocol/shielded/api";
import { depositTypedData } from "@/lib/protocol/shielded/deposit";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import { noteKeys, randomSecret } from "@/lib/protocol/shielded/note";
import { formatLink, parseLink, type PoolSecret } from "@/lib/protocol/shielded/strings";
import { readAmount } from "./check-input";
import { confirm, deposited } from "./confirm";
import { headersOf, submit } from "./gateway";
import { locate } from "./holding";
import { checkChain, getPool, openPool } from "./pool";
import type { Amount, FundedLink, Funder, GatewayOptions, NetworkChoice, Wallet } from "./types";

const AUTHORIZATION_SECONDS = 280;

/** Must store the link where a crash cannot lose it. No money moves until it has returned. */
export type KeepLink = (link: string) => unknown;

function linkIn(url: string, { chainId, pool }: PoolView): string {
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
  const { link, from } = options;
  const amount = readAmount(options, view);
  if (isWallet(from)) {
    // The gateway knows a repeat by its signature, and a second one would differ.
    const deposits = (await locate(options, view, held)).feed.findDeposits(
      noteKeys(held.secret).precommitment,
    );
    const own = deposits.find(({ depositor }) => isAddressEqual(depositor, from.wallet.account.address));
    if (own?.value === amount) return { link, amount, depositor: own.depositor, id: null, transaction: null };
  }
  return { link, ...(await deposit(options, view, held, amount)) };
}

export async function createLink(
  options: GatewayOptions & NetworkChoice & Amount & { from: Funder; onLink: KeepLink },
): Promise<FundedLink> {
  const view = await getPool(options);
  const amount = readAmount(options, view);
  const link = await keepNewLink(options, view);
  return { link, ...(await deposit(options, view, parseLink(link), amount)) };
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
): Promise<Omit<FundedLink, "link">> {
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
  const link = await submit<LinkView>(
    options,
    "/v1/shielded-links",
    call,
    ({ status }) => status === "funding",
  );
  if (link.status !== "funded")
    throw new ShieldedError("not_funded", "The deposit's authorization ran out unused. Nothing was paid.");
  if (BigInt(link.amount) !== amount || BigInt(link.precommitment) !== precommitment)
    throw new ShieldedError("gateway_lied", "The gateway funded another link than it was asked to.");
  await confirm(options, link.transaction, deposited(view.pool, precommitment, amount));
  return { amount, depositor: link.depositor, id: link.id, transaction: link.transaction };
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
