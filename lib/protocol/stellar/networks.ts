// No Stellar SDK here: pages and the configuration import this file.
import { InvalidAddressError } from "../address";
import { decodeStrKey } from "./strkey";

/** Of XLM and of every issued asset. One unit is a stroop. */
export const STELLAR_DECIMALS = 7;

/** The most that an account can hold of one asset. */
export const MAX_STROOPS = 2n ** 63n - 1n;

/** `contract` is the asset's own token contract. XLM has no issuer. */
export type StellarAsset = { code: string; issuer: string | null; contract: string };

export type StellarNetwork = {
  /** CAIP-2. */
  id: string;
  /** The x402 v1 name. */
  name: string;
  label: string;
  passphrase: string;
  usdc: StellarAsset;
  xlm: StellarAsset;
};

export const STELLAR_PUBNET: StellarNetwork = {
  id: "stellar:pubnet",
  name: "stellar",
  label: "Stellar",
  passphrase: "Public Global Stellar Network ; September 2015",
  usdc: {
    code: "USDC",
    issuer: "GA5ZSEJYB37JRC5AVCIA5MOP4RHTM335X2KGX3IHOJAPP5RE34K4KZVN",
    contract: "CCW67TSZV3SSS2HXMBQ5JFGCKJNXKZM7UQUWUZPUTHXSTZLEO7SJMI75",
  },
  xlm: { code: "XLM", issuer: null, contract: "CAS3J7GYLGXMF6TDJBBYYSE3HQ6BBSMLNUQ34T6TZMYMW2EVH34XOWMA" },
};

export const STELLAR_TESTNET: StellarNetwork = {
  id: "stellar:testnet",
  name: "stellar-testnet",
  label: "Stellar Testnet",
  passphrase: "Test SDF Network ; September 2015",
  usdc: {
    code: "USDC",
    issuer: "GBBD47IF6LWK7P7MDEVSCWR7DPUWV3NY3DTQEVFL4NAT4AQH3ZLLFLA5",
    contract: "CBIELTK6YBZJU5UP2WWQEUCYKLPU6AUNZ2BQ4WWFEIE3USCIHMXQDAMA",
  },
  xlm: { code: "XLM", issuer: null, contract: "CDLZFC3SYJYDZT7K67VZ75HPJVIEUVNIXF47ZG2FB2RMQQVU2HHGCYSC" },
};

export const STELLAR_NETWORKS: readonly StellarNetwork[] = [STELLAR_PUBNET, STELLAR_TESTNET];

/** By CAIP-2 id or x402 v1 name. */
export function findStellarNetwork(network: string): StellarNetwork | undefined {
  const wanted = network.trim().toLowerCase();
  return STELLAR_NETWORKS.find(({ id, name }) => id === wanted || name === wanted);
}

/** How a v1 offer may name an asset: `native`, or `CODE:ISSUER`. */
export function classicName({ code, issuer }: StellarAsset): string {
  return issuer ? `${code}:${issuer}` : "native";
}

/** By its contract or its classic name. */
export function findStellarAsset({ usdc, xlm }: StellarNetwork, asset: string): StellarAsset | undefined {
  const wanted = asset.toUpperCase();
  return [usdc, xlm].find(
    (known) => known.contract === wanted || classicName(known).toUpperCase() === wanted,
  );
}

export function isContract(address: string): boolean {
  return address.startsWith("C");
}

/** Reads an account (G…) or a contract (C…). The error never repeats the text, which may be a secret. */
export function parseStellarAddress(input: string): string {
  const text = input.trim();
  if (decodeStrKey("G", text) ?? decodeStrKey("C", text)) return text;
  const expected = "a Stellar address is G or C and 55 more capitals and digits";
  const faults: [RegExp, string][] = [
    [/^[GC][A-Z2-7]{55}$/, "the address has a wrong checksum; check it for a typing mistake"],
    [
      /^S[A-Z2-7]{55}$/,
      "this is a Stellar secret key; keep it private, and give its address, which starts with G",
    ],
    [
      /^M[A-Z2-7]{68}$/,
      "muxed addresses are not supported; give an account's own address, which starts with G",
    ],
    [/^0x[0-9a-fA-F]{40}$/, `this is an EVM address; ${expected}`],
    [/^[1-9A-HJ-NP-Za-km-z]{32,44}$/, `this looks like a Solana address; ${expected}`],
  ];
  throw new InvalidAddressError(faults.find(([shape]) => shape.test(text))?.[1] ?? expected);
}

/** An address that money is sent to. */
export function parseStellarRecipient({ usdc, xlm }: StellarNetwork, input: string): string {
  const address = parseStellarAddress(input);
  if ([usdc.issuer, usdc.contract, xlm.contract, NULL_ACCOUNT].includes(address)) {
    throw new InvalidAddressError(
      "this is an issuer, a token contract or the null account, where money would be lost; give a wallet's address",
    );
  }
  return address;
}

/** Nobody has its key. It is the source of a transaction that a facilitator will rebuild. */
export const NULL_ACCOUNT = "GAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAWHF";

/**
 * How many ledgers an authorization may last. Facilitators divide the offer's time by a ledger's seconds, rounded up,
 * and the public networks' ledgers take a little over five.
 */
export function ledgersWithin(seconds: number, ledgerSeconds = 6): number {
  return Math.ceil(seconds / Math.ceil(ledgerSeconds));
}
