import { type Address, decodeAbiParameters, type Hex, toHex } from "viem";
import type { Chain } from "./chain";

/** If a `required` call fails, so do all the others. */
export type Call = { to: Address; data: Hex; required?: boolean };

export type CallResult = { success: boolean; data: Hex };

export class InvalidResultsError extends Error {
  override readonly name = "InvalidResultsError";
}

const AGGREGATE3 = "0x82ad56cb";
const ERROR_STRING = "0x08c379a0";
const WORD = 64;

/** One ABI word, as 64 hex digits. */
export function word(value: bigint | number | Hex): string {
  return (typeof value === "string" ? value.slice(2).toLowerCase() : value.toString(16)).padStart(WORD, "0");
}

/**
 * Calldata for Multicall3's `aggregate3`.
 * This and the decoder are on the path of every payment, where the general ABI coder costs more than the signature check.
 */
export function encodeAggregate3(calls: Call[]): Hex {
  let offset = calls.length * 32;
  let heads = "";
  let tails = "";
  for (const { to, data, required } of calls) {
    const digits = data.slice(2);
    const padded = digits.padEnd(Math.ceil(digits.length / WORD) * WORD, "0");
    const tail = word(to) + word(required ? 0 : 1) + word(96) + word(digits.length / 2) + padded;
    heads += word(offset);
    tails += tail;
    offset += tail.length / 2;
  }
  return `${AGGREGATE3}${word(32)}${word(calls.length)}${heads}${tails}`;
}

export function decodeAggregate3(output: Hex): CallResult[] {
  const read = (byte: number, length: number): string => {
    const end = 2 + (byte + length) * 2;
    if (!(end <= output.length))
      throw new InvalidResultsError("The node's multicall results are cut off or malformed.");
    return output.slice(2 + byte * 2, end);
  };
  const at = (byte: number): number => Number.parseInt(read(byte, 32), 16);
  const list = at(0) + 32;
  const length = read(list, at(list - 32) * 32).length / WORD;
  return Array.from({ length }, (_, i) => {
    const tuple = list + at(list + i * 32);
    const bytes = tuple + at(tuple + 32);
    return { success: at(tuple) === 1, data: `0x${read(bytes + 32, at(bytes))}` };
  });
}

/** Runs the calls in order on the latest block, in one RPC request, and changes nothing. */
export async function simulateCalls(chain: Chain, calls: Call[], gas?: bigint): Promise<CallResult[]> {
  const call = { to: chain.multicall, data: encodeAggregate3(calls), gas: gas ? toHex(gas) : undefined };
  const output = await chain.rpc({ method: "eth_call", params: [call, "latest"] });
  const results = output === "0x" ? [] : decodeAggregate3(output);
  if (results.length !== calls.length)
    throw new Error(`Multicall3 is not at ${chain.multicall} on ${chain.network.id}.`);
  return results;
}

/** A contract's reason for reverting. Its author chose the text, so it is cut to short printable ASCII. */
export function revertReason(data: unknown): string {
  if (typeof data !== "string" || !data.startsWith(ERROR_STRING)) return "reverted";
  try {
    const [reason] = decodeAbiParameters([{ type: "string" }], `0x${data.slice(ERROR_STRING.length)}`);
    return reason.replace(/[^ -~]/g, "?").slice(0, 200);
  } catch {
    return "reverted";
  }
}
