import type { PaymentRequired } from "@/lib/protocol/gate/plugin";
import { familyOf } from "@/lib/protocol/rail-family";
import { encodeHeader, OFFER_HEADER } from "@/lib/protocol/x402/headers";
import { PAYMENT_IDENTIFIER, PAYMENT_IDENTIFIER_OFFER } from "@/lib/protocol/x402/payment-identifier";
import { SPONSORED_APPROVAL } from "@/lib/protocol/x402/permit2";
import { type PaymentRefusedError, reasonFor } from "@/lib/protocol/x402/refusal";
import type { RequirementsV1, RequirementsV2, Resource } from "@/lib/protocol/x402/requirements";
import { V1_NETWORKS } from "@/lib/protocol/x402/v1-networks";
import { type Answer, ERROR_HEADER, jsonAnswer } from "./answer";
import { unavailable } from "./errors";
import { findSponsor, sendersOf } from "./senders";
import { everyNetwork, requirementsOf, type Terms } from "./terms";
import { findNetwork } from "./usdc";

export function resourceOf({ description, mimeType }: Terms, url: string): Resource {
  return { url, description, mimeType };
}

export async function offerOf(
  terms: Terms,
  url: string,
): Promise<Omit<PaymentRequired, "x402Version" | "error">> {
  const { facilitatorAddress, sponsors } = terms.permit2 ? await permit2Support(terms) : {};
  return {
    resource: resourceOf(terms, url),
    accepts: await entriesOf(terms, facilitatorAddress),
    extensions: {
      [PAYMENT_IDENTIFIER]: PAYMENT_IDENTIFIER_OFFER,
      ...(sponsors && { [SPONSORED_APPROVAL]: { info: { version: "1" }, schema: { type: "object" } } }),
    },
  };
}

/** A network whose fees no facilitator is known to pay is left out, so that the others still sell. */
async function entriesOf(terms: Terms, facilitatorAddress?: string): Promise<RequirementsV2[]> {
  const results = await Promise.allSettled(
    everyNetwork(terms).map(async (each) =>
      requirementsOf(
        each,
        familyOf(each.network.id) === "evm" ? facilitatorAddress : (await findSponsor(each)).feePayer,
      ),
    ),
  );
  const entries = results.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
  const failures = results.filter((result) => result.status === "rejected");
  if (entries.length === 0) throw unavailable("facilitator", failures[0]?.reason);
  for (const { reason } of failures) terms.report(reason, "facilitator");
  return entries;
}

/** One 402 for both versions: v2 in the header and v1 in the body. */
export function askForPayment(offer: PaymentRequired, refusal?: PaymentRefusedError): Answer {
  const accepts = offer.accepts.filter(isNamedInV1).map((entry) => toV1(entry, offer.resource));
  const headers = accepts.length > 0 ? "PAYMENT-SIGNATURE (v2) or X-PAYMENT (v1)" : "PAYMENT-SIGNATURE (v2)";
  const v1 = {
    x402Version: 1,
    error: refusal ? reasonFor(1, refusal.reason) : "payment_required",
    accepts,
    extensions: offer.extensions,
    message: refusal?.message ?? `This route is paid. Send an x402 payment in ${headers}.`,
  };
  const error = refusal?.reason ?? "payment_required";
  return jsonAnswer(402, v1, { [OFFER_HEADER]: encodeHeader(offer), [ERROR_HEADER]: error });
}

export function toV1({ amount, ...rest }: RequirementsV2, resource: Resource): RequirementsV1 {
  const { url, description, mimeType } = resource;
  const network = findNetwork(rest.network)?.name ?? rest.network;
  return { ...rest, network, maxAmountRequired: amount, resource: url, description, mimeType };
}

async function permit2Support(terms: Terms): Promise<{ facilitatorAddress?: string; sponsors?: boolean }> {
  let cause: unknown = new Error(`No facilitator lists the upto scheme on ${terms.network.id}.`);
  for (const facilitator of terms.facilitators) {
    try {
      const sponsors = (await facilitator.supported()).extensions.includes(SPONSORED_APPROVAL);
      if (terms.scheme === "exact") return { sponsors };
      const [facilitatorAddress] = await sendersOf(facilitator, terms);
      if (facilitatorAddress) return { facilitatorAddress, sponsors };
    } catch (error) {
      cause = error;
    }
  }
  if (terms.scheme === "exact") return {};
  throw unavailable("facilitator", cause);
}

/** A v1 payment does not name its token, so of those that go through the bridge each network lists only its first. */
function isNamedInV1(entry: RequirementsV2, _position: number, entries: RequirementsV2[]): boolean {
  const { scheme, network, extra } = entry;
  if (scheme !== "exact" || extra?.assetTransferMethod === "permit2" || extra?.signatureType) return false;
  const first = entries.find((other) => other.network === network && other.extra?.bridge);
  return V1_NETWORKS.has(findNetwork(network)?.name ?? "") && (!extra?.bridge || entry === first);
}
