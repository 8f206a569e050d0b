import { type Address, getContractAddress, type PrivateKeyAccount } from "viem";
import type { Rpc } from "@/lib/core/chain/rpc";
import type { NetworkConfig, TokenConfig } from "@/lib/core/config/config";
import type { Entry, Journal } from "./journal";

/** One chain that is being deployed to. */
export type Site = {
  network: NetworkConfig;
  rpc: Rpc;
  account: PrivateKeyAccount;
  relayer: Address;
  journal: Journal;
  /** The configuration's contracts, and those found or made since. */
  contracts: Record<string, Address>;
  /** The configuration's entry for a wrapper that was made here. */
  confidentialToken?: Omit<TokenConfig, "signatures">;
};

export function entriesOf({ journal, network }: Site): Entry[] {
  return journal.pageOf(network.chainId).transactions;
}

export function findDone(site: Site, step: string): Entry | undefined {
  return entriesOf(site).findLast((entry) => entry.step === step && entry.outcome === "done");
}

export function addressAt({ from, nonce }: Pick<Entry, "from" | "nonce">): Address {
  return getContractAddress({ from, nonce: BigInt(nonce) });
}

export async function minedCount({ rpc }: Site, account: Address): Promise<number> {
  return Number(await rpc({ method: "eth_getTransactionCount", params: [account, "latest"] }));
}

/** Progress goes to standard error, which leaves standard output to the result. */
export function report({ network }: Site, text: string): void {
  process.stderr.write(`${network.name}: ${text}\n`);
}

/** Names a committee key in a step. */
export function shortKey(key: string): string {
  return `key ${key.slice(0, 18)}`;
}
