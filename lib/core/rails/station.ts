import type { Loop } from "../async/loop";
import type { Network, Token } from "../config/config";
import type { Db } from "../db/connect";
import type { Signals } from "../db/signals";
import type { Log } from "../log";
import type { Rail } from "./rail";

/** What a rail outside the EVM is made from. `db` is the pool for background work. */
export type Ground = { network: Network; db: Db; signals: Signals; log: Log };

/** A rail outside the EVM, with what it takes to run it. */
export type Station = {
  rail: Rail;
  /** Throws `ConfigError` if its node serves another network or a token is not as configured, but not if it is down. */
  check: () => Promise<void>;
  /** Throws unless its node answers. */
  probe: () => Promise<unknown>;
  placeCursor: () => Promise<void>;
  /** Starts following and sending. Gives the loops by name. */
  start: () => Promise<Record<string, Loop>>;
  /** What the account that pays the fees holds, in the chain's own coin. */
  feeFunds: () => Promise<{ address: string; balance: bigint; symbol: string; decimals: number }>;
  /** On a local chain: gives an address test tokens, and returns the transaction once they have arrived. */
  drip?: (token: Token, address: string, amount: bigint) => Promise<string>;
  close: () => Promise<void>;
};
