import { base58 } from "@scure/base";
import { isTokenProgram } from "@/lib/protocol/solana/networks";
import { batched } from "../../async/batch";
import { ChainUnavailableError } from "../../chain/rpc";
import { CONFIRMED, type SolanaNodes } from "./node";

export type Account = { program: string; lamports: number; data: Buffer };

export type Accounts = { slot: number; get: (address: string) => Account | undefined };

export type TokenAccount = {
  owner: string;
  amount: bigint;
  frozen: boolean;
  /** Nothing but its balance and `frozen` can make a transfer fail. */
  plain: boolean;
  size: number;
};

/** A node answers for 100 accounts at a time, and no caller asks for more than 4. */
const CALLERS_PER_REQUEST = 25;

const TOKEN_ACCOUNT_BYTES = 165;
const [UNINITIALIZED, FROZEN] = [0, 2];
/** TransferFeeAmount, ImmutableOwner, TransferHookAccount and PausableAccount. */
const PASSIVE_EXTENSIONS = new Set([2, 7, 15, 27]);

/** Reads up to four accounts at one confirmed slot. Callers that ask together share a request. */
export function createAccountReader({
  ask,
  network,
}: Pick<SolanaNodes, "ask" | "network">): (addresses: string[]) => Promise<Accounts> {
  return batched(CALLERS_PER_REQUEST, async (wanted: string[][]) => {
    const addresses = [...new Set(wanted.flat())];
    const { context, value } = await ask("getMultipleAccounts", addresses, {
      ...CONFIRMED,
      encoding: "base64",
    });
    if (value.length !== addresses.length)
      throw new ChainUnavailableError(network.id, "it left accounts out");
    const found = new Map<string | undefined, Account>();
    for (const [i, raw] of value.entries()) {
      if (raw)
        found.set(addresses[i], {
          program: raw.owner,
          lamports: raw.lamports,
          data: Buffer.from(raw.data[0], "base64"),
        });
    }
    return wanted.map(() => ({ slot: context.slot, get: (address: string) => found.get(address) }));
  });
}

/** Nothing for an address that only holds lamports, which anyone can send to it. */
export function readTokenAccount(account: Account | undefined): TokenAccount | undefined {
  if (!account || !isTokenProgram(account.program) || account.data.length < TOKEN_ACCOUNT_BYTES)
    return undefined;
  const { data } = account;
  if (data[108] === UNINITIALIZED) return undefined;
  const hasDelegate = data[72] !== 0;
  return {
    owner: base58.encode(data.subarray(32, 64)),
    amount: data.readBigUInt64LE(64),
    frozen: data[108] === FROZEN,
    plain: !hasDelegate && [...extensionsOf(data).keys()].every((type) => PASSIVE_EXTENSIONS.has(type)),
    size: data.length,
  };
}

/** The Token-2022 extensions of a mint or a token account, by type. */
export function extensionsOf(data: Buffer): Map<number, Buffer> {
  const extensions = new Map<number, Buffer>();
  for (let at = TOKEN_ACCOUNT_BYTES + 1; at + 4 <= data.length && data.readUInt16LE(at) !== 0;) {
    const end = at + 4 + data.readUInt16LE(at + 2);
    extensions.set(data.readUInt16LE(at), data.subarray(at + 4, end));
    at = end;
  }
  return extensions;
}
