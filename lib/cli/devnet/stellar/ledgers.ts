import { accountKey, instanceKey } from "@/lib/protocol/stellar/ledger-keys";
import { STELLAR_TESTNET } from "@/lib/protocol/stellar/networks";
import { type Gift, give, recordOf } from "./faucet";
import { openJournal } from "./journal";
import { Changes, type Entry } from "./state";
import { type Applied, apply, type Fault, formFault, type Sent, stateFault } from "./transaction";

export const FIRST_LEDGER = 1;
const FEE_ACCOUNT_STROOPS = 10n ** 15n;

/** `ledger` closed at `atMs`, and one more does every `everyMs`, also while the simulator is down. */
type Clock = { ledger: number; atMs: number; everyMs: number };

type Line = { ledger: number; clock?: Clock; entries?: [string, Entry][]; applied?: Applied[] };

export type Admission =
  { status: "PENDING" | "DUPLICATE" | "TRY_AGAIN_LATER" } | { status: "ERROR"; fault: Fault };

/** The simulated network. A ledger is on disk before anything of it can be read; an empty one follows from the clock. */
export class Ledgers {
  readonly entries = new Map<string, Entry>();
  /** Under its hash, and under its inner transaction's. */
  readonly transactions = new Map<string, Applied>();
  /** Those that have events, oldest first. */
  readonly eventful: Applied[] = [];
  latest = FIRST_LEDGER;
  firstTime = 0;
  #clock: Clock | undefined;
  /** By source account: each may have one transaction waiting. */
  readonly #waiting = new Map<string, Sent>();
  readonly #gifts: { gift: Gift; done: (hash: string | undefined) => void }[] = [];
  readonly #journal: { append: (line: Line) => void };

  constructor(path: string, everyMs: number, feeAccount: string) {
    this.#journal = openJournal<Line>(path, (line) => this.#take(line));
    this.advance();
    if (this.#clock?.everyMs !== everyMs)
      this.#write({ ledger: this.latest, clock: { ledger: this.latest, atMs: Date.now(), everyMs } });
    if (this.entries.has(accountKey(feeAccount))) return;

    const { usdc, xlm } = STELLAR_TESTNET;
    const genesis = new Changes(this.entries, this.latest);
    for (const { contract } of [usdc, xlm]) genesis.update(instanceKey(contract), {});
    if (usdc.issuer) give(genesis, { asset: xlm, to: usdc.issuer, amount: 0n });
    give(genesis, { asset: xlm, to: feeAccount, amount: FEE_ACCOUNT_STROOPS });
    this.#write({ ledger: this.latest, entries: [...genesis.written] });
  }

  closedAtMs(ledger: number): number {
    const { ledger: base = 0, atMs = 0, everyMs = 0 } = this.#clock ?? {};
    return atMs + (ledger - base) * everyMs;
  }

  timeOf(ledger: number): number {
    return Math.floor(this.closedAtMs(ledger) / 1000);
  }

  /** Closes the ledgers that are due. */
  advance(): void {
    if (!this.#clock) return;
    const due = this.#clock.ledger + Math.floor((Date.now() - this.#clock.atMs) / this.#clock.everyMs);
    if (due <= this.latest) return;
    if (this.#waiting.size + this.#gifts.length > 0) this.#close(this.latest + 1);
    this.latest = due;
  }

  admit(sent: Sent): Admission {
    const rival = this.#waiting.get(sent.source);
    if (rival?.hash === sent.hash) return { status: "DUPLICATE" };
    const fault = stateFault(this.entries, sent, this.timeOf(this.latest));
    if (rival && (!fault || fault === "txBadSeq")) return { status: "TRY_AGAIN_LATER" };
    const found = fault ?? formFault(sent);
    if (found) return { status: "ERROR", fault: found };
    this.#waiting.set(sent.source, sent);
    return { status: "PENDING" };
  }

  /** Gives the gift's hash once the next ledger has it, or nothing if the address cannot hold that much. */
  give(gift: Gift): Promise<string | undefined> {
    return new Promise((done) => this.#gifts.push({ gift, done }));
  }

  #close(ledger: number): void {
    const [changes, time] = [new Changes(this.entries, ledger), this.timeOf(ledger)];
    const applied: Applied[] = [];
    for (const sent of this.#waiting.values()) {
      const own = new Changes(changes, ledger);
      try {
        if (!stateFault(own, sent, time)) applied.push(apply(own, sent, time, applied.length + 1));
        changes.keep(own);
      } catch (error) {
        console.error(`${sent.hash} could not be applied, and is dropped:`, error);
      }
    }
    this.#waiting.clear();
    const answers = this.#gifts.splice(0).map(({ gift, done }) => {
      const record =
        give(changes, gift) && gift.amount > 0n
          ? recordOf(gift, { ledger, time, order: applied.length + 1 })
          : undefined;
      if (record) applied.push(record);
      return () => done(gift.amount > 0n ? record?.hash : "");
    });
    this.#write({ ledger, entries: [...changes.written], applied });
    for (const answer of answers) answer();
  }

  #write(line: Line): void {
    this.#journal.append(line);
    this.#take(line);
  }

  #take({ ledger, clock, entries = [], applied = [] }: Line): void {
    this.latest = ledger;
    this.#clock = clock ?? this.#clock;
    this.firstTime ||= this.timeOf(ledger);
    for (const [key, entry] of entries) this.entries.set(key, entry);
    for (const one of applied) {
      this.transactions.set(one.hash, one).set(one.innerHash, one);
      if (one.events.length > 0) this.eventful.push(one);
    }
  }
}
