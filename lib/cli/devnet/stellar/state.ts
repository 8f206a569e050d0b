import { accountKey, holdingKey } from "@/lib/protocol/stellar/ledger-keys";
import { isContract, MAX_STROOPS, type StellarAsset } from "@/lib/protocol/stellar/networks";

export const BASE_RESERVE = 5_000_000n;

/**
 * An account, a trustline, a contract's balance or a used nonce, under its ledger key. Amounts are decimal text.
 * `sponsoring` and `sponsored` count the reserves that an account pays for others, and that others pay for it.
 */
export type Entry = {
  modified: number;
  balance?: string;
  limit?: string;
  sequence?: string;
  subentries?: number;
  sponsoring?: number;
  sponsored?: number;
  liveUntil?: number;
};

export type Entries = { get: (key: string) => Entry | undefined };

/** Changes on top of other entries, which are kept or dropped together. */
export class Changes implements Entries {
  readonly written = new Map<string, Entry>();
  readonly base: Entries;
  readonly ledger: number;

  constructor(base: Entries, ledger: number) {
    this.base = base;
    this.ledger = ledger;
  }

  get(key: string): Entry | undefined {
    return this.written.get(key) ?? this.base.get(key);
  }

  update(key: string, fields: Partial<Entry>): void {
    this.written.set(key, { ...this.get(key), ...fields, modified: this.ledger });
  }

  add(key: string, amount: bigint): void {
    this.update(key, { balance: String(BigInt(this.get(key)?.balance ?? 0) + amount) });
  }

  count(key: string, field: "subentries" | "sponsoring" | "sponsored", more: number): void {
    this.update(key, { [field]: (this.get(key)?.[field] ?? 0) + more });
  }

  keep(changes: Changes): void {
    for (const [key, entry] of changes.written) this.written.set(key, entry);
  }
}

export function openAccount(changes: Changes, address: string): void {
  changes.update(accountKey(address), { balance: "0", sequence: String(BigInt(changes.ledger) << 32n) });
}

/** An entry's balance, less an account's reserve. */
export function spendable(entry: Entry): bigint {
  const { balance = "0", sequence, subentries = 0, sponsoring = 0, sponsored = 0 } = entry;
  return BigInt(balance) - (sequence ? BigInt(2 + subentries + sponsoring - sponsored) * BASE_RESERVE : 0n);
}

export type MoveFault =
  "no destination" | "no trustline" | "source has no trustline" | "underfunded" | "line full";

/** An issuer makes what it sends, and destroys what it receives. */
export function move(
  changes: Changes,
  { asset, from, to, amount }: { asset: StellarAsset; from: string; to: string; amount: bigint },
): MoveFault | undefined {
  const [source, destination] = [holdingKey(asset, from), holdingKey(asset, to)];
  if (from !== asset.issuer) {
    const held = changes.get(source);
    if (!held) return "source has no trustline";
    if (spendable(held) < amount) return "underfunded";
    changes.add(source, -amount);
  }
  if (to === asset.issuer) return undefined;
  const held = changes.get(destination);
  if (!held && !isContract(to)) return changes.get(accountKey(to)) ? "no trustline" : "no destination";
  if (BigInt(held?.balance ?? 0) + amount > BigInt(held?.limit ?? MAX_STROOPS)) return "line full";
  changes.add(destination, amount);
  return undefined;
}
