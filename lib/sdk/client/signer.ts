import {
  type Address,
  getAddress,
  getTypesForEIP712Domain,
  type Hex,
  type LocalAccount,
  serializeTypedData,
  toHex,
  type TypedDataDefinition,
} from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { invalidOption } from "./check-options";
import { messageOf, X402Error } from "./errors";
import type { ClientOptions, Wallet } from "./types";
import { createTurns } from "./waiting";

export type Rpc = <T>(method: string, ...params: unknown[]) => Promise<T>;

export type Signer = {
  /** A bare provider has none until `connect`. */
  address: Address | undefined;
  connect: () => Promise<Address>;
  signTypedData: (from: Address, data: TypedDataDefinition) => Promise<Hex>;
  signMessage: (from: Address, message: string) => Promise<Hex>;
} & (
  | { account: LocalAccount; wallet?: undefined }
  | {
      account?: undefined;
      wallet: { rpc: Rpc; onChain: <T>(chainId: number, work: () => Promise<T>) => Promise<T> };
    }
);

/** Nothing for a client that pays outside the EVM only. */
export function createSigner({
  privateKey,
  account,
  wallet,
  solana,
  stellar,
}: ClientOptions): Signer | undefined {
  const count = [privateKey, account, wallet].filter((given) => given !== undefined).length;
  if (count === 0 && (solana || stellar)) return undefined;
  if (count !== 1)
    throw invalidOption(
      "options",
      "give exactly one of privateKey, account and wallet, or only solana or stellar",
    );
  if (wallet?.account?.type === "local") return localSigner(wallet.account as LocalAccount);
  return wallet ? walletSigner(wallet) : localSigner(account ?? accountOf(String(privateKey)));
}

function accountOf(privateKey: string): LocalAccount {
  try {
    return privateKeyToAccount(`0x${privateKey.trim().replace(/^0x/, "")}`);
  } catch {
    // The library's own message may quote the key.
    throw invalidOption("privateKey", "expected a secp256k1 key of 64 hex digits");
  }
}

function localSigner(account: LocalAccount): Signer {
  if (typeof account.signTypedData !== "function")
    throw invalidOption("account", "expected a viem account that can sign; pass a wallet client as wallet");
  return {
    account,
    address: account.address,
    connect: async () => account.address,
    signTypedData: (_from, data) => orRejected(() => account.signTypedData(data)),
    signMessage: (_from, message) => orRejected(() => account.signMessage({ message })),
  };
}

function walletSigner(wallet: Wallet): Signer {
  if (typeof wallet.request !== "function")
    throw invalidOption("wallet", "expected an EIP-1193 provider or a viem wallet client");
  const rpc: Rpc = (method, ...params) => wallet.request({ method, params } as never) as Promise<never>;
  const turns = createTurns();
  // A wallet shows one prompt at a time, and signs only for the chain that it is on.
  const prompt = <T>(work: () => Promise<T>): Promise<T> => turns("", () => orRejected(work));
  const onChain = <T>(chainId: number, work: () => Promise<T>): Promise<T> =>
    prompt(async () => {
      if (Number(await rpc("eth_chainId")) !== chainId)
        await rpc("wallet_switchEthereumChain", { chainId: toHex(chainId) });
      return work();
    });

  const signer: Signer = {
    wallet: { rpc, onChain },
    address: wallet.account?.address,
    connect: async () =>
      wallet.account?.address ??
      prompt(async () => {
        const [first] = await rpc<string[]>("eth_accounts");
        const address = first ?? (await rpc<string[]>("eth_requestAccounts"))[0];
        if (!address) throw new Error("it has no account");
        return (signer.address = getAddress(address));
      }),
    signTypedData: (from, data) => {
      const types = { EIP712Domain: getTypesForEIP712Domain({ domain: data.domain }), ...data.types };
      return onChain(Number(data.domain?.chainId), () =>
        rpc("eth_signTypedData_v4", from, serializeTypedData({ ...data, types } as never)),
      );
    },
    signMessage: (from, message) => prompt(() => rpc("personal_sign", toHex(message), from)),
  };
  return signer;
}

export async function orRejected<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    throw new X402Error("SIGNATURE_REJECTED", `The wallet refused: ${messageOf(cause)}`, { cause });
  }
}
