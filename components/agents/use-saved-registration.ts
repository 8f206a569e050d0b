import { useState } from "react";
import type { Address, Hex } from "viem";
import { useSession } from "@/components/api/use-session";

/** An agent on its way from a wallet's prompt to its first key. */
export type Registration = {
  name: string;
  network: string;
  chainId: number;
  registry: Address;
  owner: Address;
  /** The chain's height before the wallet was asked. */
  afterBlock: string;
  /** Set once the wallet has sent the transaction. */
  hash?: Hex;
  /** Set once the chain has run it. */
  agentId?: string;
};

export type SavedRegistration = {
  registration: Registration | null;
  save: (next: Registration | null) => void;
};

function read(storageKey: string): Registration | null {
  try {
    const saved = JSON.parse(localStorage.getItem(storageKey) ?? "null") as Registration | null;
    return typeof saved?.name === "string" ? saved : null;
  } catch {
    return null;
  }
}

/** Kept in the browser, so that a reload neither loses a token nor pays for a second one. */
export function useSavedRegistration(): SavedRegistration {
  const storageKey = `meterlock.new-agent.${useSession().address}`;
  const [registration, setRegistration] = useState(() => read(storageKey));

  function save(next: Registration | null): void {
    if (next) localStorage.setItem(storageKey, JSON.stringify(next));
    else localStorage.removeItem(storageKey);
    setRegistration(next);
  }

  return { registration, save };
}
