import type { Address } from "viem";
import { parseAddress, parseRecipient } from "@/lib/protocol/address";
import { formatAmount, parseAmount, USD_DECIMALS } from "@/lib/protocol/money";
import type { Scheme } from "@/lib/protocol/x402/permit2";
import type { RequirementsV2 } from "@/lib/protocol/x402/requirements";
import { httpUrl, InvalidOptionsError, inOption, wholeNumber } from "./errors";
import { Facilitator } from "./facilitator";
import type { PaymentOptions } from "./options";
import { findNetwork, NETWORKS, type Network, type Token } from "./usdc";

/** `PaymentOptions`, checked. */
export type Terms = {
  payTo: Address;
  price: string;
  amount: bigint;
  network: Network;
  token: Token;
  scheme: Scheme;
  permit2: boolean;
  maxTimeoutSeconds: number;
  description: string;
  mimeType: string;
  facilitators: Facilitator[];
  bridge?: Facilitator;
  rpcUrl?: string;
  report: (error: unknown, source: string) => void;
};

export function readTerms(options: PaymentOptions): Terms {
  const { scheme = "exact", assetTransferMethod = scheme === "upto" ? "permit2" : "eip3009" } = options;
  if (scheme !== "exact" && scheme !== "upto") throw new InvalidOptionsError('scheme: use "exact" or "upto"');
  if (assetTransferMethod !== "permit2" && (assetTransferMethod !== "eip3009" || scheme === "upto"))
    throw new InvalidOptionsError('assetTransferMethod: use "permit2", or "eip3009" with the exact scheme');
  const network = findNetwork(options.network ?? "base-sepolia");
  if (!network) {
    const names = NETWORKS.map(({ name }) => name).join(", ");
    throw new InvalidOptionsError(`network: use an id such as eip155:8453, or one of ${names}`);
  }
  const token = readToken(options.token ?? network.usdc, network);
  const amount = inOption("price", () => parseAmount(options.price, token.decimals));
  if (amount === 0n)
    throw new InvalidOptionsError("price: must be more than 0; leave a free route unprotected");
  const facilitators = readFacilitators(options);

  return {
    payTo: inOption("payTo", () => parseRecipient(options.payTo ?? "")),
    price: formatAmount(amount, token.decimals),
    amount,
    network,
    token,
    scheme,
    permit2: assetTransferMethod === "permit2",
    maxTimeoutSeconds: wholeNumber("maxTimeoutSeconds", options.maxTimeoutSeconds ?? 120),
    description: options.description ?? "",
    mimeType: options.mimeType ?? "",
    facilitators,
    bridge: findBridge(options, facilitators),
    rpcUrl: options.rpcUrl === undefined ? undefined : httpUrl("rpcUrl", options.rpcUrl),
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

/** An `upto` payment names the one account that may settle it. */
export function requirementsOf(terms: Terms, facilitatorAddress?: string): RequirementsV2 {
  const { scheme, network, amount, token, payTo, maxTimeoutSeconds, permit2 } = terms;
  const extra = {
    name: token.name,
    version: token.version,
    ...(permit2 && { assetTransferMethod: "permit2" }),
    ...(facilitatorAddress && { facilitatorAddress }),
  };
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

function readToken(token: Token | undefined, network: Network): Token {
  if (!token || typeof token.name !== "string" || typeof token.version !== "string")
    throw new InvalidOptionsError(`token: give { address, decimals, name, version } for ${network.id}`);
  if (wholeNumber("token.decimals", token.decimals, 0) > USD_DECIMALS)
    throw new InvalidOptionsError(`token.decimals: at most ${USD_DECIMALS}`);
  return { ...token, address: inOption("token.address", () => parseAddress(token.address ?? "")) };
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
