import type { Address, Hex } from "viem";
import { formatAmount } from "@/lib/protocol/money";
import { familyOf, type RailFamily } from "@/lib/protocol/rail-family";
import type { Offer } from "@/lib/protocol/x402/offer";
import { readAddress } from "../addresses";
import { approvePermit2 } from "./allowance";
import { createBudget } from "./budget";
import type { Buyer } from "./buyer";
import { readBalance, readNumber, requireRpc } from "./chain";
import { checkOptions, invalidOption } from "./check-options";
import { chooseWay, listWays } from "./choose-way";
import { X402Error } from "./errors";
import { findToken, loadNetworks, type Networks, requireNetwork, type Token } from "./networks";
import { createOpenPayments } from "./open-payments";
import { paidFetch, withTimeout } from "./paid-fetch";
import { payWay } from "./pay-way";
import { connectAll, evmSigner, familiesOf, railSigner } from "./payers";
import { usdOf, type Way } from "./quote";
import { readOffer, toOffer } from "./read-offer";
import { createSigner } from "./signer";
import type { Balance, ClientOptions, Fetch, PaidFetch, Quote, SignedPayment, Spending } from "./types";
import { createTurns, unlessAborted } from "./waiting";

/** A 402, its JSON, or the value of its PAYMENT-REQUIRED header. */
export type OfferSource = Response | Offer | string;

export type X402Client<Known extends Address | undefined = Address | undefined> = {
  /** Its EVM address. A bare EIP-1193 provider has none until it is first used. */
  readonly address: Known;
  fetch: PaidFetch;
  /** The same as `fetch`, with the same budget, over another way to reach sellers. */
  wrap: (fetch: Fetch) => PaidFetch;
  /** The ways to pay that an offer lists and this client has a signer for, cheapest first. Signs nothing. */
  getQuotes: (offer: OfferSource) => Promise<Quote[]>;
  /** Signs one of the listed ways, within the limits, and sends nothing. */
  signPayment: (offer: OfferSource) => Promise<SignedPayment>;
  /** `token` is a symbol or an address. Without it, the network's first known token. */
  getBalance: (network: string, token?: string) => Promise<Balance>;
  /** Lets Permit2 move `amount` base units, or any amount. It costs gas, and gives the transaction once mined. */
  approvePermit2: (network: string, token?: string, amount?: bigint) => Promise<Hex>;
  spending: () => Spending;
  /** Asks the chains what became of the payments that are held. */
  refreshSpending: () => Promise<Spending>;
};

type WithKey = { wallet?: undefined } & (
  | { solana?: undefined; stellar?: undefined }
  | Required<Pick<ClientOptions, "privateKey">>
  | Required<Pick<ClientOptions, "account">>
);

export function createX402Client(options: ClientOptions & WithKey): X402Client<Address>;
export function createX402Client(options: ClientOptions): X402Client;
export function createX402Client(options: ClientOptions): X402Client {
  const buyer = createBuyer({ ...options });
  const { signer, budget, open } = buyer;
  const wrap: X402Client["wrap"] = (fetch) => (input, init) => paidFetch(buyer, fetch, input, init);
  return {
    get address() {
      return signer?.address;
    },
    fetch: wrap(buyer.fetch),
    wrap,
    getQuotes: (source) => quotesOf(source, buyer.networks, familiesOf(buyer)),
    signPayment: (source) =>
      withTimeout(buyer, async (signal) => {
        const [read, payers] = await unlessAborted(
          signal,
          Promise.all([readSource(source), connectAll(buyer)]),
        );
        const way = (await unlessAborted(signal, chooseWay({ buyer, payers, ...read }))) as Way;
        return payWay(buyer, { way, payers, signal }, async (payment) => payment);
      }),
    getBalance: (network, token) => getBalance(buyer, network, token),
    approvePermit2: async (name, token, amount) => {
      const { network, asset } = await findAsset(buyer, name, token);
      if (familyOf(network) !== "evm") throw invalidOption("network", "Permit2 is on EVM networks only");
      return approvePermit2(buyer, network, asset as Address, amount);
    },
    spending: budget.spending,
    refreshSpending: () => open.review().then(budget.spending),
  };
}

export function toClient(given: X402Client | ClientOptions): X402Client {
  return "signPayment" in given ? given : createX402Client(given);
}

export function wrapFetchWithPayment(fetch: Fetch, clientOrOptions: X402Client | ClientOptions): PaidFetch {
  return toClient(clientOrOptions).wrap(fetch);
}

function createBuyer(options: ClientOptions): Buyer {
  checkOptions(options);
  // A browser's fetch throws when it is called as another object's method.
  const fetch: Fetch = (input, init) => (options.fetch ?? globalThis.fetch)(input, init);
  const networks = networksOnce(options, fetch);
  const reader = {
    networks,
    fetch,
    signer: createSigner(options),
    rails: { solana: options.solana, stellar: options.stellar },
  };
  return {
    ...reader,
    options,
    budget: createBudget(options),
    open: createOpenPayments(reader),
    turns: createTurns(),
  };
}

function networksOnce(options: ClientOptions, fetch: Fetch): () => Promise<Networks> {
  let loading: Promise<Networks> | undefined;
  return () =>
    (loading ??= loadNetworks(options, fetch).catch((error: unknown) => {
      loading = undefined;
      throw error;
    }));
}

/** Reads prices on every family of chains, with no signer. */
export function createQuoter(options: Pick<ClientOptions, "gateway">): X402Client["getQuotes"] {
  const networks = networksOnce(options, (input, init) => fetch(input, init));
  return (source) => quotesOf(source, networks);
}

async function quotesOf(
  source: OfferSource,
  networks: Buyer["networks"],
  families?: RailFamily[],
): Promise<Quote[]> {
  const { offer, url } = await readSource(source);
  return listWays(await networks(), offer, url, families).map(({ quote }) => quote);
}

async function readSource(source: OfferSource): Promise<{ offer: Offer; url?: string }> {
  return typeof source === "object" && source && "clone" in source
    ? { offer: await readOffer(source), url: source.url || undefined }
    : { offer: toOffer(source) };
}

async function findAsset(
  buyer: Buyer,
  networkName: string,
  name?: string,
): Promise<{ network: string; asset: string; token?: Token }> {
  const networks = await buyer.networks();
  const network = requireNetwork(networks, networkName);
  const token = findToken(networks, network, name);
  if (token) return { network, asset: token.address, token };
  const onEvm = familyOf(network) === "evm";
  const asset = onEvm && readAddress("evm", name);
  if (asset) return { network, asset };
  const remedy = onEvm ? "Give its address." : "List it in tokens.";
  throw new X402Error("UNKNOWN_TOKEN", `${name ?? "A token"} is not known on ${network}. ${remedy}`);
}

async function getBalance(buyer: Buyer, networkName: string, name?: string): Promise<Balance> {
  const { network, asset, token } = await findAsset(buyer, networkName, name);
  const owner = await (railSigner(buyer, network) ?? evmSigner(buyer)).connect();
  const amount = await readBalance(buyer, network, asset, owner);
  const decimals =
    token?.decimals ??
    Number(BigInt.asUintN(8, await readNumber(await requireRpc(buyer, network), asset, "decimals()", [])));
  const [formatted, usd] = [formatAmount(amount, decimals), usdOf(amount, token)];
  return { network, asset, symbol: token?.symbol ?? null, decimals, amount, formatted, usd };
}
