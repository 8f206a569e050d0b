import { base58 } from "@scure/base";
// The package's main entry loads all of kit, to wrap these same classes.
import { Account, FailedTransactionMetadata, LiteSvm } from "litesvm/dist/internal.js";
import type { StoredAccount } from "./journal";

export type Run = { err: unknown; logs: string[]; unitsConsumed: number };

/** The real Solana runtime with its token and memo programs. It knows nothing of blocks or history. */
export class Machine {
  private readonly svm = new LiteSvm();
  private readonly firstSlot = this.svm.getClock().slot;

  constructor() {
    this.svm.setBlockhashCheck(false);
    this.svm.setTransactionHistory(0n);
  }

  get(address: string): StoredAccount | null {
    const account = this.svm.getAccount(base58.decode(address));
    if (!account || account.lamports() === 0n) return null;
    return {
      lamports: Number(account.lamports()),
      owner: base58.encode(account.owner()),
      executable: account.executable(),
      data: Buffer.from(account.data()).toString("base64"),
    };
  }

  set(address: string, account: StoredAccount | null): void {
    const { lamports = 0, data = "", executable = false } = account ?? {};
    const owner = account ? base58.decode(account.owner) : new Uint8Array(32);
    this.svm.setAccount(
      base58.decode(address),
      new Account(BigInt(lamports), Buffer.from(data, "base64"), owner, executable, 0n),
    );
  }

  lamports(address: string): number {
    return Number(this.svm.getBalance(base58.decode(address)) ?? 0n);
  }

  rent(bytes: number): number {
    return Number(this.svm.minimumBalanceForRentExemption(BigInt(bytes)));
  }

  setClock(slot: number, unixSeconds: number): void {
    const clock = this.svm.getClock();
    // Its programs count as deployed at the slot where it starts.
    clock.slot = this.firstSlot + BigInt(slot);
    clock.unixTimestamp = BigInt(unixSeconds);
    this.svm.setClock(clock);
  }

  simulate(wire: Uint8Array, checkSignatures: boolean): Run {
    this.svm.setSigverify(checkSignatures);
    const result = this.svm.simulateVersionedTransaction(wire);
    return toRun(result.meta(), result instanceof FailedTransactionMetadata ? result : undefined);
  }

  execute(wire: Uint8Array): Run {
    this.svm.setSigverify(true);
    const result = this.svm.sendVersionedTransaction(wire);
    return result instanceof FailedTransactionMetadata ? toRun(result.meta(), result) : toRun(result);
  }
}

function toRun(
  meta: ReturnType<FailedTransactionMetadata["meta"]>,
  failure?: FailedTransactionMetadata,
): Run {
  return {
    err: failure ? errorOf(failure) : null,
    logs: meta.logs(),
    unitsConsumed: Number(meta.computeUnitsConsumed()),
  };
}

/** As a node's JSON has it. The errors' names exist only in their debug text. */
function errorOf(failure: FailedTransactionMetadata): unknown {
  const [, name = "Unknown", index, cause, code] =
    /err: (\w+)(?:\((\d+), (\w+)(?:\((\d+)\))?)?/.exec(failure.toString()) ?? [];
  return cause ? { [name]: [Number(index), code ? { [cause]: Number(code) } : cause] } : name;
}
