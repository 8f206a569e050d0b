import { isTokenProgram } from "@/lib/protocol/solana/networks";
import type { Token } from "../../config/config";
import { type Account, extensionsOf } from "./accounts";

const MINT_BYTES = 82;
const [TRANSFER_FEE, TRANSFER_HOOK, PAUSABLE] = [1, 14, 26];
/** Closing, confidential transfers, a default state, a permanent delegate, metadata, groups and pausing. */
const HARMLESS = new Set([3, 4, 6, 12, 16, 18, 19, 20, 21, 22, 23, 24, PAUSABLE]);
const HARMFUL: Record<number, string> = {
  9: "cannot be transferred",
  10: "bears interest, so its units are not a fixed amount",
  25: "is shown scaled, so its units are not a fixed amount",
};

/** Why a transfer of this mint might not give the seller exactly its amount, if there is a reason. */
export function mintProblem(token: Token, account: Account | undefined): string | undefined {
  const problem = findProblem(token, account);
  return problem && `${token.symbol} (${token.address}) ${problem}.`;
}

export function isPaused({ data }: Account): boolean {
  return extensionsOf(data).get(PAUSABLE)?.[32] === 1;
}

function findProblem({ decimals }: Token, account: Account | undefined): string | undefined {
  if (!account) return "does not exist";
  const { program, data } = account;
  const isMint = (data.length === MINT_BYTES || data[165] === 1) && data[45] === 1;
  if (!isTokenProgram(program) || !isMint) return "is not a mint of SPL Token or Token-2022";
  if (data[44] !== decimals) return `has ${data[44]} decimals, not ${decimals}`;
  return [...extensionsOf(data)].map(([type, value]) => extensionProblem(type, value)).find(Boolean);
}

function extensionProblem(type: number, value: Buffer): string | undefined {
  // Issuers reserve these two and leave them unset. A new fee is listed two epochs before it applies.
  if (type === TRANSFER_FEE)
    return value.readUInt16LE(88) + value.readUInt16LE(106) > 0 ? "takes a transfer fee" : undefined;
  if (type === TRANSFER_HOOK) return value.subarray(32).some(Boolean) ? "has a transfer hook" : undefined;
  if (HARMLESS.has(type)) return undefined;
  return HARMFUL[type] ?? `has an extension that Meterlock does not know (type ${type})`;
}
