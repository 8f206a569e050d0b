import { parseUsd } from "@/lib/protocol/money";
import { familyOf, type RailFamily } from "@/lib/protocol/rail-family";
import type { Offer } from "@/lib/protocol/x402/offer";
import { approvalRequired, isSponsored, tryAllowance } from "./allowance";
import type { Buyer } from "./buyer";
import type { Call } from "./call";
import { readBalance, tryBalance } from "./chain";
import { invalidOption } from "./check-options";
import { X402Error } from "./errors";
import { findWayIn, type Unpaid } from "./find-bridge";
import { isNamed, type Networks, requireNetwork, type Token } from "./networks";
import { familiesOf, payerOn, type Payers } from "./payers";
import { describeAmount, readWays, type Way } from "./quote";
import { requireSafe } from "./rail-checks";

/** Without a `call`, only what the offer lists can be chosen. */
export type Choosing = { buyer: Buyer; offer: Offer; payers: Payers; url?: string; call?: Call };

type Prefers = (token: Pick<Token, "network" | "address" | "symbol">) => boolean;

/** The preferred way if it can pay, else the cheapest that is listed, else one through a bridge. */
export async function chooseWay(choosing: Choosing): Promise<Way | Unpaid> {
  const { buyer, offer, payers, url, call } = choosing;
  const networks = await buyer.networks();
  const prefers = preferenceOf(buyer, networks);
  const isPreferred = ({ quote }: Way): boolean => prefers({ ...quote, address: quote.asset });
  const families = familiesOf(buyer);
  const own = readWays(networks, offer, url, families);
  // A seller on another family of chains may still be paid through its bridge.
  const foreign = own.ways.length === 0 && call && !buyer.options.selectOffer;
  if (foreign && readWays(networks, offer).ways.length === 0) throw unpayable(own.problems);
  const listed = foreign ? [] : await select(buyer, listWays(networks, offer, url, families));
  if (!foreign) await checkLimits(buyer, listed);
  const problems: X402Error[] = [];

  const firstPayable = async (ways: Way[]): Promise<Way | undefined> => {
    let unread: Way | undefined;
    for (const way of ways) {
      const { network } = way.quote;
      // An EVM balance that cannot be read gives way only to funds that are seen on another family.
      if (unread && familyOf(network) === "evm") continue;
      const standing = await standingOf(buyer, way, payerOn(payers, network));
      if (standing === "funded") return way;
      if (standing === "unread") unread = way;
      else problems.push(standing);
    }
    return unread;
  };
  const firstBridged = async (tokens: Token[]): Promise<Way | Unpaid | undefined> => {
    if (!call || buyer.options.selectOffer) return undefined;
    const others = tokens.filter(
      (token) =>
        families.includes(familyOf(token.network)) &&
        familyOf(token.network) !== "stellar" &&
        !listed.some(({ quote }) => quote.network === token.network && quote.asset === token.address),
    );
    const balances = await Promise.all(
      others.map(({ network, address }) => tryBalance(buyer, network, address, payerOn(payers, network))),
    );
    for (const token of others.filter((_, index) => balances[index])) {
      const found = await findWayIn(buyer, call, offer, token);
      if (foreign && found && "quote" in found) await checkLimits(buyer, [found]);
      const way = found && ("response" in found ? found : await firstPayable([found]));
      if (way) return way;
    }
    return undefined;
  };
  const lacksFunds = (): boolean => problems.some(({ code }) => code === "INSUFFICIENT_BALANCE");

  const chosen =
    (await firstPayable(listed.filter(isPreferred))) ??
    // A token whose worth floats is spent only when it is asked for by name.
    (await firstBridged(
      networks.tokens.filter((token) => prefers(token) && (token.usdPrice || buyer.options.preferredToken)),
    )) ??
    (await firstPayable(listed.filter((way) => !isPreferred(way)))) ??
    ((foreign || lacksFunds()) &&
      (await firstBridged(networks.tokens.filter((token) => token.usdPrice && !prefers(token)))));
  if (chosen) return chosen;
  // What stopped a way that has funds says more than a lack of them.
  const beside = ["INSUFFICIENT_BALANCE", "UNKNOWN_TOKEN"];
  throw problems.find(({ code }) => !beside.includes(code)) ?? problems[0] ?? unpayable(own.problems);
}

function preferenceOf({ options: { preferredToken, preferredNetwork } }: Buyer, networks: Networks): Prefers {
  const network = preferredNetwork && requireNetwork(networks, preferredNetwork);
  return (token) =>
    Boolean(network || preferredToken) &&
    (!network || token.network === network) &&
    (!preferredToken || isNamed(token, preferredToken));
}

/** Cheapest first, and those of unknown worth last. */
export function listWays(networks: Networks, offer: Offer, url?: string, families?: RailFamily[]): Way[] {
  const { ways, problems } = readWays(networks, offer, url, families);
  if (ways.length === 0) throw unpayable(problems);
  const cost = ({ quote }: Way): bigint => (quote.usd === null ? 2n ** 256n : parseUsd(quote.usd));
  return ways.sort((one, other) => Math.sign(Number(cost(one) - cost(other))));
}

function unpayable(problems: string[]): X402Error {
  return new X402Error(
    "INVALID_PAYMENT_REQUIREMENTS",
    `The offer cannot be paid: ${problems.slice(0, 3).join("; ")}.`,
  );
}

async function select({ options: { selectOffer } }: Buyer, ways: Way[]): Promise<Way[]> {
  if (!selectOffer) return ways;
  const shown = ways.map(({ quote }) => structuredClone(quote));
  const picked = await selectOffer([...shown]);
  if (!picked) throw new X402Error("PAYMENT_DECLINED", "selectOffer took none of the ways to pay.");
  const way = ways[shown.indexOf(picked)];
  if (way) return [way];
  throw invalidOption("selectOffer", "it must return one of the quotes that it was given");
}

/** Throws if the limits allow none of the ways. */
async function checkLimits({ budget, open }: Buyer, ways: Way[]): Promise<void> {
  // Some of what is held may have expired unused.
  if (ways.some(({ quote }) => budget.refusal(quote)?.code === "BUDGET_EXCEEDED")) await open.review();
  const refusals = ways.map(({ quote }) => budget.refusal(quote));
  if (refusals.every(Boolean)) throw refusals[0];
}

/** What an EVM chain cannot be asked is left for the seller to refuse. */
async function standingOf(buyer: Buyer, way: Way, payer: string): Promise<X402Error | "funded" | "unread"> {
  const { quote } = way;
  const amount = BigInt(quote.amount);
  const balance = await balanceFor(buyer, way, payer);
  if (balance instanceof X402Error) return balance;
  if (balance !== undefined && balance < amount)
    return new X402Error(
      "INSUFFICIENT_BALANCE",
      `This costs ${describeAmount(quote, amount)}, and ${payer} has ${describeAmount(quote, balance)}.`,
    );
  const needsApproval = quote.method === "permit2" && !isSponsored(way);
  if (needsApproval && ((await tryAllowance(buyer, quote, payer)) ?? amount) < amount)
    return approvalRequired(quote);
  return buyer.budget.refusal(quote) ?? (balance === undefined ? "unread" : "funded");
}

async function balanceFor(
  buyer: Buyer,
  { quote }: Way,
  payer: string,
): Promise<bigint | X402Error | undefined> {
  const { network, asset } = quote;
  if (familyOf(network) === "evm") return tryBalance(buyer, network, asset, payer);
  try {
    requireSafe(quote, payer);
    return await readBalance(buyer, network, asset, payer);
  } catch (error) {
    if (error instanceof X402Error && error.code !== "INVALID_OPTIONS") return error;
    throw error;
  }
}
