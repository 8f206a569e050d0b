import { base58 } from "@scure/base";
import { InvalidAddressError } from "../address";

export type SolanaNetwork = {
  /** CAIP-2: the first 32 characters of the genesis hash. */
  id: string;
  /** The x402 v1 name. */
  name: string;
  label: string;
  genesisHash: string;
  publicRpcUrl: string;
  /** The mint. It has 6 decimals and belongs to `TOKEN_PROGRAM`. */
  usdc: string;
};

export const SOLANA_MAINNET: SolanaNetwork = {
  id: "solana:5eykt4UsFv8P8NJdTREpY1vzqKqZKvdp",
  name: "solana",
  label: "Solana",
  genesisHash: "5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d",
  publicRpcUrl: "https://api.mainnet-beta.solana.com",
  usdc: "EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v",
};

export const SOLANA_DEVNET: SolanaNetwork = {
  id: "solana:EtWTRABZaYq6iMfeYKouRu166VU2xqa1",
  name: "solana-devnet",
  label: "Solana Devnet",
  genesisHash: "EtWTRABZaYq6iMfeYKouRu166VU2xqa1wcaWoxPkrZBG",
  publicRpcUrl: "https://api.devnet.solana.com",
  usdc: "4zMMC9srt5Ri5X14GAgXhaHii3GnPAEERYPJgZJDncDU",
};

export const SOLANA_NETWORKS = [SOLANA_MAINNET, SOLANA_DEVNET];

/** A Token-2022 mint with 6 decimals. */
export const DEVNET_PYUSD = "CXk2AMBfi3TwaEL2468s6zP8xq9NxTXjp9gjMgzeUynM";

export const SYSTEM_PROGRAM = "11111111111111111111111111111111";
export const TOKEN_PROGRAM = "TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA";
export const TOKEN_2022_PROGRAM = "TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb";
export const ASSOCIATED_TOKEN_PROGRAM = "ATokenGPvbdGVxr1b2hvZbsiqW5xWH25efTNsLJA8knL";
export const COMPUTE_BUDGET_PROGRAM = "ComputeBudget111111111111111111111111111111";
export const MEMO_PROGRAM = "MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr";
export const LIGHTHOUSE_PROGRAM = "L2TExMFKdjpN9kozasaurPirfHy9P8sbXoAN1qA3S95";

export const MAX_MEMO_BYTES = 256;

/** By its CAIP-2 id or its x402 v1 name. */
export function findSolanaNetwork(network: string): SolanaNetwork | undefined {
  return SOLANA_NETWORKS.find(({ id, name }) => network === id || network === name);
}

export function isTokenProgram(program: string | undefined): boolean {
  return program === TOKEN_PROGRAM || program === TOKEN_2022_PROGRAM;
}

export function isSolanaAddress(text: string): boolean {
  return /^[1-9A-HJ-NP-Za-km-z]{32,44}$/.test(text) && base58.decode(text).length === 32;
}

export function parseSolanaAddress(input: string): string {
  const text = input.trim();
  if (isSolanaAddress(text)) return text;
  const expected = "expected a Solana address: 32 bytes in base58";
  if (/^0x[0-9a-f]{40}$/i.test(text)) throw new InvalidAddressError(`this is an EVM address; ${expected}`);
  if (/^([GC][A-Z2-7]{55}|M[A-Z2-7]{68})$/.test(text))
    throw new InvalidAddressError(`this is a Stellar address; ${expected}`);
  throw new InvalidAddressError(expected);
}

const NOT_WALLETS = new Set([
  SYSTEM_PROGRAM,
  TOKEN_PROGRAM,
  TOKEN_2022_PROGRAM,
  ASSOCIATED_TOKEN_PROGRAM,
  DEVNET_PYUSD,
  ...SOLANA_NETWORKS.map(({ usdc }) => usdc),
]);

/** An address that money is sent to. */
export function parseSolanaRecipient(input: string): string {
  const address = parseSolanaAddress(input);
  if (NOT_WALLETS.has(address))
    throw new InvalidAddressError("this is a program or a mint, which cannot receive payments");
  return address;
}
