import { base58 } from "@scure/base";
import { nonceOf } from "@/lib/core/rails/solana/source";
import type { DecodedTransaction } from "@/lib/protocol/solana/decode-transaction";
import { COMPUTE_BUDGET_PROGRAM } from "@/lib/protocol/solana/networks";
import { SET_COMPUTE_LIMIT, SET_COMPUTE_PRICE } from "@/lib/protocol/solana/instructions";
import { LAMPORTS_PER_SIGNATURE, priorityFeeOf } from "@/lib/protocol/solana/read-payment";
import { appendEntry, type Entry, type Landed, readEntries, type StoredAccount } from "./journal";
import { Machine, type Run } from "./machine";
import { type Anchor, blockhashOf, blockhashSlots, slotAt, slotOfBlockhash, timeOf } from "./slots";

export type LedgerOptions = { journal: string; blockTimeMs: number; salt: string };

const DEFAULT_UNITS_PER_INSTRUCTION = 200_000;

/**
 * Blocks and history around the machine. A transaction runs, and is on disk, as soon as it arrives. It belongs to the
 * next slot, and is confirmed once the clock reaches that.
 */
export class Ledger {
  readonly machine = new Machine();
  readonly bySignature = new Map<string, Landed>();
  /** Oldest first. */
  readonly byAddress = new Map<string, Landed[]>();
  private readonly nonces = new Set<string>();
  /** The confirmed state of the accounts that the next slot has changed. */
  private readonly confirmed = new Map<string, StoredAccount | null>();
  private readonly options: LedgerOptions;
  private anchor: Anchor;
  private current = 0;

  constructor(options: LedgerOptions) {
    this.options = options;
    const { journal, blockTimeMs } = options;
    const now = Date.now();
    let last: Anchor = { slot: 0, at: now, time: now, blockTimeMs };
    const accounts: Entry["accounts"] = {};
    for (const entry of readEntries(journal)) {
      last = entry.anchor ?? last;
      Object.assign(accounts, entry.accounts);
      if (entry.landed) this.index(entry.landed);
      this.current = entry.landed?.slot ?? this.current;
    }
    for (const [address, account] of Object.entries(accounts)) this.machine.set(address, account);
    // A blockhash's life in slots changes with the block time, so every earlier one is left behind.
    const skipped =
      last.blockTimeMs === blockTimeMs ? 0 : blockhashSlots(Math.min(blockTimeMs, last.blockTimeMs));
    const slot = Math.max(this.current, slotAt(last, now)) + 1 + skipped;
    this.anchor = { slot, at: now, time: last.time + Math.max(0, now - last.at), blockTimeMs };
    appendEntry(journal, { anchor: this.anchor });
  }

  /** The newest confirmed slot. Only `tick` changes it, so one request sees one slot. */
  get slot(): number {
    return this.current;
  }

  tick(): void {
    const slot = slotAt(this.anchor, Date.now());
    if (slot <= this.current) return;
    this.current = slot;
    this.confirmed.clear();
    this.machine.setClock(slot + 1, this.timeOf(slot + 1));
  }

  /** Moves the slot and the chain's clock on. */
  pass(seconds: number): void {
    const { slot, time, blockTimeMs } = this.anchor;
    const slots = Math.ceil((seconds * 1000) / blockTimeMs);
    this.anchor = { ...this.anchor, slot: slot + slots, time: time + slots * blockTimeMs };
    appendEntry(this.options.journal, { anchor: this.anchor });
    this.tick();
  }

  timeOf(slot: number): number {
    return timeOf(this.anchor, slot);
  }

  latestBlockhash(): { blockhash: string; lastValidBlockHeight: number } {
    const { salt, blockTimeMs } = this.options;
    return {
      blockhash: blockhashOf(salt, this.slot),
      lastValidBlockHeight: this.slot + blockhashSlots(blockTimeMs),
    };
  }

  isValid(blockhash: string): boolean {
    const slot = slotOfBlockhash(this.options.salt, blockhash) ?? Infinity;
    return slot <= this.slot && this.slot < slot + blockhashSlots(this.options.blockTimeMs);
  }

  account(address: string, unconfirmed: boolean): StoredAccount | null {
    const before = unconfirmed ? undefined : this.confirmed.get(address);
    return before === undefined ? this.machine.get(address) : before;
  }

  setAccount(address: string, account: StoredAccount | null): void {
    this.machine.set(address, account);
    this.confirmed.delete(address);
    appendEntry(this.options.journal, { accounts: { [address]: account } });
  }

  simulate(transaction: DecodedTransaction, checks: { signatures: boolean; blockhash: boolean }): Run {
    const err = checks.blockhash && this.refusalOf(transaction);
    return err
      ? { err, logs: [], unitsConsumed: 0 }
      : this.machine.simulate(transaction.wire, checks.signatures);
  }

  /** Returns the error that kept it out of a block, if any. One that fails in a block pays its fee. */
  send(transaction: DecodedTransaction): unknown {
    const { wire, accounts: addresses, version } = transaction;
    const refusal = this.refusalOf(transaction);
    if (refusal) return refusal;
    const writable = [...transaction.writable];
    for (const address of writable)
      if (!this.confirmed.has(address)) this.confirmed.set(address, this.machine.get(address));
    const balances = (): number[] => addresses.map((address) => this.machine.lamports(address));
    const preBalances = balances();
    const { err, logs: logMessages, unitsConsumed: computeUnitsConsumed } = this.machine.execute(wire);
    const postBalances = balances();
    if (err && postBalances[0] === preBalances[0]) return err;

    const landed: Landed = {
      signature: signatureOf(transaction),
      nonce: nonceOf(transaction.message),
      transaction: Buffer.from(wire).toString("base64"),
      version,
      addresses,
      slot: this.slot + 1,
      blockTime: this.timeOf(this.slot + 1),
      meta: { err, fee: feeOf(transaction), preBalances, postBalances, logMessages, computeUnitsConsumed },
    };
    const changed = writable.map((address) => [address, this.machine.get(address)] as const);
    const accounts = Object.fromEntries(changed.filter(([, account]) => !account?.executable));
    appendEntry(this.options.journal, { landed, accounts });
    this.index(landed);
    return undefined;
  }

  private refusalOf({ blockhash, message }: DecodedTransaction): string | undefined {
    if (!this.isValid(blockhash)) return "BlockhashNotFound";
    return this.nonces.has(nonceOf(message)) ? "AlreadyProcessed" : undefined;
  }

  private index(landed: Landed): void {
    this.bySignature.set(landed.signature, landed);
    this.nonces.add(landed.nonce);
    for (const address of landed.addresses)
      if (!this.byAddress.get(address)?.push(landed)) this.byAddress.set(address, [landed]);
  }
}

export function signatureOf({ signatures }: DecodedTransaction): string {
  return base58.encode(signatures[0] ?? new Uint8Array());
}

function feeOf({ signatures, instructions }: DecodedTransaction): number {
  const budget = instructions.filter(({ program }) => program === COMPUTE_BUDGET_PROGRAM);
  const [limit, price] = [SET_COMPUTE_LIMIT, SET_COMPUTE_PRICE].map((kind) => {
    const data = budget.find((one) => one.data[0] === kind)?.data;
    return data && Buffer.concat([data.subarray(1)], 8).readBigUInt64LE();
  });
  const units = Number(limit ?? DEFAULT_UNITS_PER_INSTRUCTION * (instructions.length - budget.length));
  return signatures.length * LAMPORTS_PER_SIGNATURE + Number(priorityFeeOf(units, price ?? 0n));
}
