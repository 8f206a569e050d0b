import { familyOf } from "@/lib/protocol/rail-family";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { unavailable } from "./errors";
import type { Facilitator } from "./facilitator";
import type { Terms } from "./terms";

/** The accounts with which a facilitator settles payments that must name one. An offer names the first. */
export async function sendersOf(facilitator: Facilitator, { scheme, network }: Terms): Promise<string[]> {
  const { kinds, signers } = await facilitator.supported();
  const { extra } =
    kinds.find((kind) => kind.scheme === scheme && [network.id, network.name].includes(kind.network)) ?? {};
  if (scheme === "upto") return extra?.facilitatorAddress ? [extra.facilitatorAddress] : [];
  // One with several fee payers gives another each time that it is asked.
  return extra?.feePayer
    ? [extra.feePayer, ...(signers["solana:*"] ?? []), ...(signers[network.id] ?? [])]
    : [];
}

/** The facilitators that can settle a payment which names this account. */
export async function namedBy(terms: Terms, account = ""): Promise<Facilitator[]> {
  const fold = (text: string): string => (familyOf(terms.network.id) === "evm" ? text.toLowerCase() : text);
  const known = await Promise.allSettled(terms.facilitators.map((each) => sendersOf(each, terms)));
  const named = terms.facilitators.filter((_, i) => {
    const result = known[i];
    return result?.status === "fulfilled" && result.value.map(fold).includes(fold(account));
  });
  if (named.length > 0) return named;
  const failed = known.find((result) => result.status === "rejected");
  if (failed) throw unavailable("facilitator", failed.reason);
  throw new PaymentRefusedError(
    "unsupported_scheme",
    "The payment names another facilitator than the offer does.",
  );
}

/** The first facilitator that pays the fees on a Solana or Stellar network. Throws if none does. */
export async function findSponsor(terms: Terms): Promise<{ feePayer?: string }> {
  const { id } = terms.network;
  let cause: unknown = new Error(`No facilitator lists ${id} and pays its fees.`);
  for (const facilitator of terms.facilitators) {
    try {
      const { kinds } = await facilitator.supported();
      const [feePayer] = await sendersOf(facilitator, terms);
      const sponsors = kinds.some(({ network, extra }) => network === id && extra?.areFeesSponsored);
      if (familyOf(id) === "solana" ? feePayer : sponsors) return { feePayer };
    } catch (error) {
      cause = error;
    }
  }
  throw cause;
}
