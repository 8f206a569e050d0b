import {
  AccountRole,
  type Address,
  appendTransactionMessageInstructions,
  type Blockhash,
  compileTransaction,
  createTransactionMessage,
  type Instruction,
  setTransactionMessageFeePayer,
  setTransactionMessageLifetimeUsingBlockhash,
  type Transaction,
} from "@solana/kit";
import { ASSOCIATED_TOKEN_PROGRAM, COMPUTE_BUDGET_PROGRAM, MEMO_PROGRAM, SYSTEM_PROGRAM } from "./networks";
import { tokenAccountOf } from "./token-account";

export const SET_COMPUTE_LIMIT = 2;
export const SET_COMPUTE_PRICE = 3;
export const TRANSFER_CHECKED = 12;
const MINT_TO = 7;
const CREATE_IDEMPOTENT = 1;
const SYSTEM_TRANSFER = 2n;

const { READONLY, WRITABLE, READONLY_SIGNER, WRITABLE_SIGNER } = AccountRole;

export type Mint = { mint: string; tokenProgram: string; decimals: number };

export function setComputeLimit(units: number): Instruction {
  return instruction(COMPUTE_BUDGET_PROGRAM, [], [SET_COMPUTE_LIMIT, ...littleEndian(BigInt(units), 4)]);
}

export function setComputePrice(microLamports: bigint): Instruction {
  return instruction(COMPUTE_BUDGET_PROGRAM, [], [SET_COMPUTE_PRICE, ...littleEndian(microLamports, 8)]);
}

/** Between the associated token accounts of two wallets. */
export function transferChecked(token: Mint, from: string, to: string, amount: bigint): Instruction {
  const { mint, tokenProgram, decimals } = token;
  return instruction(
    tokenProgram,
    [
      [tokenAccountOf(from, mint, tokenProgram), WRITABLE],
      [mint, READONLY],
      [tokenAccountOf(to, mint, tokenProgram), WRITABLE],
      [from, READONLY_SIGNER],
    ],
    [TRANSFER_CHECKED, ...littleEndian(amount, 8), decimals],
  );
}

export function mintTo(
  { mint, tokenProgram }: Mint,
  authority: string,
  to: string,
  amount: bigint,
): Instruction {
  return instruction(
    tokenProgram,
    [
      [mint, WRITABLE],
      [tokenAccountOf(to, mint, tokenProgram), WRITABLE],
      [authority, READONLY_SIGNER],
    ],
    [MINT_TO, ...littleEndian(amount, 8)],
  );
}

export function transferLamports(from: string, to: string, lamports: bigint): Instruction {
  return instruction(
    SYSTEM_PROGRAM,
    [
      [from, WRITABLE_SIGNER],
      [to, WRITABLE],
    ],
    [...littleEndian(SYSTEM_TRANSFER, 4), ...littleEndian(lamports, 8)],
  );
}

/** Does nothing if the account exists. */
export function openTokenAccount({ mint, tokenProgram }: Mint, funder: string, owner: string): Instruction {
  return instruction(
    ASSOCIATED_TOKEN_PROGRAM,
    [
      [funder, WRITABLE_SIGNER],
      [tokenAccountOf(owner, mint, tokenProgram), WRITABLE],
      [owner, READONLY],
      [mint, READONLY],
      [SYSTEM_PROGRAM, READONLY],
      [tokenProgram, READONLY],
    ],
    [CREATE_IDEMPOTENT],
  );
}

/** Without `text`, 16 random bytes in hex, which make the transaction unlike any other. */
export function memo(text?: string): Instruction {
  const random = (): string =>
    Array.from(crypto.getRandomValues(new Uint8Array(16)), (n) => n.toString(16).padStart(2, "0")).join("");
  return instruction(MEMO_PROGRAM, [], new TextEncoder().encode(text ?? random()));
}

/** A version 0 transaction with every signature empty. */
export function compile(feePayer: string, blockhash: string, instructions: Instruction[]): Transaction {
  // The height is not part of the message.
  const lifetime = { blockhash: blockhash as Blockhash, lastValidBlockHeight: 0n };
  const empty = setTransactionMessageFeePayer(feePayer as Address, createTransactionMessage({ version: 0 }));
  return compileTransaction(
    appendTransactionMessageInstructions(
      instructions,
      setTransactionMessageLifetimeUsingBlockhash(lifetime, empty),
    ),
  );
}

function instruction(
  program: string,
  accounts: [string, AccountRole][],
  data: Iterable<number>,
): Instruction {
  return {
    programAddress: program as Address,
    accounts: accounts.map(([address, role]) => ({ address: address as Address, role })),
    data: Uint8Array.from(data),
  };
}

function littleEndian(value: bigint, bytes: number): number[] {
  if (value < 0n || value >> BigInt(8 * bytes) > 0n)
    throw new RangeError(`${value} does not fit in ${bytes} bytes.`);
  return Array.from({ length: bytes }, (_, i) => Number((value >> BigInt(8 * i)) & 0xffn));
}
