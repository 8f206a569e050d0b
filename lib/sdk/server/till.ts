import { parseAddress, parseRecipient } from "@/lib/protocol/address";
import { parseAmount, USD_DECIMALS } from "@/lib/protocol/money";
import { familyOf } from "@/lib/protocol/rail-family";
import { ADDRESS_KINDS, parseOtherRecipient, readAddress } from "../addresses";
import { httpUrl, InvalidOptionsError, inOption, wholeNumber } from "./errors";
import type { PaymentOptions } from "./options";
import { ALL_NETWORKS, type AnyToken, findNetwork, type Network } from "./usdc";

/** Where a route is paid on one network, and how much. */
export type Till = {
  network: Network;
  token: AnyToken;
  payTo: string;
  amount: bigint;
  permit2: boolean;
  rpcUrl: string | undefined;
};

type Given = Pick<PaymentOptions, "network" | "token" | "payTo" | "price" | "rpcUrl">;

export function readTill(given: Given): Till {
  const network = findNetwork(given.network ?? "base-sepolia");
  if (!network) {
    const names = ALL_NETWORKS.map(({ name }) => name).join(", ");
    throw new InvalidOptionsError(`network: use an id such as eip155:8453, or one of ${names}`);
  }
  const token = readToken(given.token ?? network.usdc, network);
  const amount = inOption("price", () => parseAmount(given.price, token.decimals));
  if (amount === 0n)
    throw new InvalidOptionsError("price: must be more than 0; leave a free route unprotected");
  const onEvm = familyOf(network.id) === "evm";
  if (given.rpcUrl !== undefined && !onEvm)
    throw new InvalidOptionsError("rpcUrl: only the node of an EVM network is read");
  return {
    network,
    token,
    payTo: inOption("payTo", () =>
      onEvm ? parseRecipient(given.payTo ?? "") : parseOtherRecipient(network.id, given.payTo ?? ""),
    ),
    amount,
    permit2: false,
    rpcUrl: given.rpcUrl === undefined ? undefined : httpUrl("rpcUrl", given.rpcUrl),
  };
}

export function readOtherTills({ merchantWallets, price }: PaymentOptions, main: Till): Till[] {
  const seen = new Set([main.network.id]);
  return Object.entries(merchantWallets ?? {}).map(([network, entry]) =>
    inOption(`merchantWallets.${network}`, () => {
      const till = readTill({ ...(typeof entry === "string" ? { payTo: entry } : entry), network, price });
      if (seen.has(till.network.id)) throw new Error("this network already has an address");
      seen.add(till.network.id);
      return till;
    }),
  );
}

function readToken(token: AnyToken | undefined, network: Network): AnyToken {
  const needsDomain = familyOf(network.id) === "evm";
  if (!token || (needsDomain && (typeof token.name !== "string" || typeof token.version !== "string")))
    throw new InvalidOptionsError(`token: give { address, decimals, name, version } for ${network.id}`);
  if (wholeNumber("token.decimals", token.decimals, 0) > USD_DECIMALS)
    throw new InvalidOptionsError(`token.decimals: at most ${USD_DECIMALS}`);
  return { ...token, address: inOption("token.address", () => tokenAddress(network, token.address ?? "")) };
}

function tokenAddress({ id }: Network, text: string): string {
  const family = familyOf(id);
  const address = family === "evm" ? parseAddress(text) : readAddress(family, String(text).trim());
  if (address) return address;
  throw new Error(`expected ${ADDRESS_KINDS[family]}`);
}
