import type { Address, Hex } from "viem";
import { isBiteAddress } from "@/lib/protocol/bite/envelope";
import { BLOCK_GAS_LIMIT, type Rpc } from "../chain/anvil";
import { costOf, intrinsicGas, refuse, type Transaction } from "./transaction";

const MAX_WAITING = 5000;
const MAX_WAIT_MS = 3_600_000;
const MAX_INIT_CODE_BYTES = 49_152;

/** Each takes pairings on every member, and its block waits for all of them. */
const MAX_ENCRYPTED_IN_BLOCK = 32;
const MAX_BLOCK_BYTES = 2_000_000;

type Waiting = Transaction & { since: number; fixed: boolean };
type Account = { nonce: number; balance: bigint };

/** The transactions that are not mined yet, in the order that they came. Nobody can list them. */
export class Pool {
  private readonly waiting = new Map<string, Waiting>();

  constructor(private readonly rpc: Rpc) {}

  isEmpty(): boolean {
    return this.waiting.size === 0;
  }

  get(hash: string): Transaction | undefined {
    return this.waiting.get(hash.toLowerCase());
  }

  /** Refuses what a node would. The ciphertext is not looked at, so a bad one still uses up its nonce. */
  async admit(transaction: Transaction): Promise<void> {
    const { hash, from, to, data, nonce, gas, maxFee, maxTip } = transaction;
    if (gas > BLOCK_GAS_LIMIT) refuse(`exceeds block gas limit of ${BLOCK_GAS_LIMIT}`);
    if (gas < intrinsicGas(transaction))
      refuse(`intrinsic gas too low: it needs ${intrinsicGas(transaction)}`);
    if (!to && data.length / 2 - 1 > MAX_INIT_CODE_BYTES) refuse("max initcode size exceeded");
    const [account, head] = await Promise.all([
      this.account(from),
      this.rpc<{ baseFeePerGas: Hex }>("eth_getBlockByNumber", "latest", false),
    ]);
    if (this.waiting.has(hash)) refuse("already known");
    if (nonce < account.nonce) refuse(`nonce too low: the next is ${account.nonce}`);
    if (maxFee < BigInt(head.baseFeePerGas)) refuse("max fee per gas less than block base fee");
    if (costOf(transaction) > account.balance) refuse("insufficient funds for gas * price + value");

    const rival = this.sentBy(from).find((other) => other.nonce === nonce);
    if (rival?.fixed) refuse("nonce too low: a transaction with it has its place in the order");
    if (rival && (maxFee * 10n < rival.maxFee * 11n || maxTip * 10n < rival.maxTip * 11n))
      refuse("replacement transaction underpriced");
    if (rival) this.waiting.delete(rival.hash);
    if (this.waiting.size >= MAX_WAITING) refuse("txpool is full");
    this.waiting.set(hash, { ...transaction, since: Date.now(), fixed: false });
  }

  async nextNonce(address: string): Promise<number> {
    // Noted first: one that is mined during the read is then in neither the count nor the pool.
    const taken = new Set(this.sentBy(address.toLowerCase()).map(({ nonce }) => nonce));
    let nonce = Number(await this.rpc("eth_getTransactionCount", address, "latest"));
    while (taken.has(nonce)) nonce++;
    return nonce;
  }

  /** The next block, first come first served. Each is sure to be minable, whatever those before it turn out to do. */
  async pick(baseFee: bigint): Promise<Transaction[]> {
    const candidates = [...this.waiting.values()];
    const accounts = new Map<Address, Account>();
    for (const { from } of candidates) if (!accounts.has(from)) accounts.set(from, await this.account(from));

    const picked: Transaction[] = [];
    const early = new Map<string, Waiting>();
    const left = { gas: BLOCK_GAS_LIMIT, bytes: MAX_BLOCK_BYTES, encrypted: MAX_ENCRYPTED_IN_BLOCK };
    const take = (transaction: Waiting, account: Account): void => {
      const { from, nonce, gas, maxFee, raw, to } = transaction;
      const [bytes, encrypted] = [raw.length / 2, isBiteAddress(to) ? 1 : 0];
      if (gas > left.gas || bytes > left.bytes || encrypted > left.encrypted) return;
      if (maxFee < baseFee || costOf(transaction) > account.balance) return;
      picked.push(transaction);
      left.gas -= gas;
      left.bytes -= bytes;
      left.encrypted -= encrypted;
      account.nonce++;
      account.balance -= costOf(transaction);
      const next = early.get(`${from} ${nonce + 1}`);
      if (next) take(next, account);
    };
    for (const transaction of candidates) {
      const { hash, from, nonce, since } = transaction;
      const account = accounts.get(from);
      if (!account || nonce < account.nonce || Date.now() - since > MAX_WAIT_MS) this.waiting.delete(hash);
      else if (nonce > account.nonce) early.set(`${from} ${nonce}`, transaction);
      else take(transaction, account);
    }
    return picked;
  }

  /** From now on these cannot be replaced. */
  holdFixed(transactions: Transaction[]): void {
    for (const transaction of transactions)
      this.waiting.set(transaction.hash, { ...transaction, since: Date.now(), fixed: true });
  }

  remove(hash: Hex): void {
    this.waiting.delete(hash);
  }

  private sentBy(address: string): Waiting[] {
    return [...this.waiting.values()].filter(({ from }) => from === address);
  }

  private async account(address: Address): Promise<Account> {
    const [nonce, balance] = await Promise.all([
      this.rpc<Hex>("eth_getTransactionCount", address, "latest"),
      this.rpc<Hex>("eth_getBalance", address, "latest"),
    ]);
    return { nonce: Number(nonce), balance: BigInt(balance) };
  }
}
