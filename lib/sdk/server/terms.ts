import { formatAmount } from "@/lib/protocol/money";
import { familyOf } from "@/lib/protocol/rail-family";
import type { Scheme } from "@/lib/protocol/x402/permit2";
import type { RequirementsV2 } from "@/lib/protocol/x402/requirements";
import { InvalidOptionsError, wholeNumber } from "./errors";
import { Facilitator } from "./facilitator";
import type { PaymentOptions } from "./options";
import { readOtherTills, readTill, type Till } from "./till";

/** `PaymentOptions`, checked. */
export type Terms = Till & {
  /** Where else the same price can be paid. */
  others: Till[];
  price: string;
  scheme: Scheme;
  maxTimeoutSeconds: number;
  description: string;
  mimeType: string;
  facilitators: Facilitator[];
  bridge?: Facilitator;
  report: (error: unknown, source: string) => void;
};

export function readTerms(options: PaymentOptions): Terms {
  const { scheme = "exact", assetTransferMethod = scheme === "upto" ? "permit2" : "eip3009" } = options;
  if (scheme !== "exact" && scheme !== "upto") throw new InvalidOptionsError('scheme: use "exact" or "upto"');
  if (assetTransferMethod !== "permit2" && (assetTransferMethod !== "eip3009" || scheme === "upto"))
    throw new InvalidOptionsError('assetTransferMethod: use "permit2", or "eip3009" with the exact scheme');
  const till = { ...readTill(options), permit2: assetTransferMethod === "permit2" };
  if (familyOf(till.network.id) !== "evm" && (scheme === "upto" || options.assetTransferMethod))
    throw new InvalidOptionsError(
      `${scheme === "upto" ? "scheme: upto" : "assetTransferMethod: it"} is for EVM networks`,
    );
  const others = readOtherTills(options, till);
  if (scheme === "upto" && others.length > 0)
    throw new InvalidOptionsError("merchantWallets: upto is paid on one network only");
  const facilitators = readFacilitators(options);

  return {
    ...till,
    others,
    price: formatAmount(till.amount, till.token.decimals),
    scheme,
    maxTimeoutSeconds: wholeNumber("maxTimeoutSeconds", options.maxTimeoutSeconds ?? 120),
    description: options.description ?? "",
    mimeType: options.mimeType ?? "",
    facilitators,
    bridge: findBridge(options, facilitators),
    report: (error, source) => {
      try {
        if (options.onError) options.onError(error, source);
        else console.error(`meterlock (${source}):`, error);
      } catch {
        // A broken logger must not cost a buyer their answer.
      }
    },
  };
}

/** The terms on each of the seller's networks, the main one first. */
export function everyNetwork(terms: Terms): Terms[] {
  return [terms, ...terms.others.map((till) => ({ ...terms, ...till }))];
}

/** `sender` is the facilitator's account, which an `upto` payment and one on Solana name. */
export function requirementsOf(terms: Terms, sender?: string): RequirementsV2 {
  const { scheme, network, amount, token, payTo, maxTimeoutSeconds, permit2 } = terms;
  const extra = {
    evm: {
      name: token.name,
      version: token.version,
      ...(permit2 && { assetTransferMethod: "permit2" }),
      ...(sender && { facilitatorAddress: sender }),
    },
    solana: { feePayer: sender },
    stellar: { areFeesSponsored: true },
  }[familyOf(network.id)];
  return {
    scheme,
    network: network.id,
    amount: String(amount),
    asset: token.address,
    payTo,
    maxTimeoutSeconds,
    extra,
  };
}

function readFacilitators({ facilitator, serviceKey }: PaymentOptions): Facilitator[] {
  const list = [facilitator ?? []]
    .flat()
    .map((entry) => (typeof entry === "string" ? { url: entry } : entry));
  if (list.length === 0)
    throw new InvalidOptionsError("facilitator: give a URL, such as http://localhost:3000/facilitator");
  if (serviceKey && list.length > 1)
    throw new InvalidOptionsError(
      "serviceKey: with several facilitators, write { url, serviceKey } for its own",
    );
  return list.map((entry) => new Facilitator({ ...entry, serviceKey: entry?.serviceKey ?? serviceKey }));
}

function findBridge(options: PaymentOptions, facilitators: Facilitator[]): Facilitator | undefined {
  const wanted = options.plugins?.find((plugin) => plugin.bridgeFacilitator)?.bridgeFacilitator;
  if (!wanted) return undefined;
  if (options.scheme === "upto") throw new InvalidOptionsError("plugins: the bridge takes exact prices only");
  const found = facilitators.find(({ url }) => url === wanted);
  if (!found) throw new InvalidOptionsError(`facilitator: bridged payments settle at ${wanted}, so list it`);
  return found;
}
