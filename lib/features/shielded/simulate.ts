import { decodeErrorResult, isHex, toHex } from "viem";
import { revertReason } from "@/lib/core/chain/multicall";
import { RpcError } from "@/lib/core/chain/rpc";
import type { ApiError } from "@/lib/core/http/errors";
import type { CallRequest } from "@/lib/core/relayer/relayer";
import { payoutRouterAbi, shieldedPoolAbi } from "@/lib/protocol/shielded/abi";
import type { ShieldedErrorCode } from "@/lib/protocol/shielded/api";
import { noteSpent, quotePaid, refusal } from "./errors";
import type { Pool } from "./pools";

const ERRORS = [...shieldedPoolAbi, ...payoutRouterAbi].filter((item) => item.type === "error");

const OUT_OF_FIELD = "A public input is not below the field's size.";

const REFUSALS: Record<string, [ShieldedErrorCode, string]> = {
  InvalidProof: [
    "invalid_proof",
    "The proof does not hold for this note, amount, recipient, fee, chain and pool.",
  ],
  PublicInputOutOfField: ["input_out_of_field", OUT_OF_FIELD],
  OutOfField: ["input_out_of_field", OUT_OF_FIELD],
  UnknownStateRoot: ["unknown_root", "The pool has never had this state root. Prove again from its feed."],
  UnknownAssociationRoot: [
    "not_approved",
    "The pool does not take this association root: it is unknown, too old or revoked. Prove again from its feed.",
  ],
  UnknownNote: ["unknown_note", "The pool has no such note."],
  QuoteExpired: ["quote_expired", "This request has expired. Ask the seller for a new one."],
  WrongAmount: ["invalid_payout", "The amount spent is not the amount of the request."],
  WrongFee: [
    "invalid_payout",
    "The fee or its recipient is not the router's. Read the pool and prove again.",
  ],
  WrongCaller: ["invalid_payout", "The payout names another caller."],
  FeeAboveAmount: ["invalid_payout", "The fee is more than the amount."],
  InvalidRecipient: ["invalid_payout", "The zero address, the pool and the router cannot be paid."],
  TreeFull: ["relay_refused", "The pool is full. Its notes can still be taken back, by an exit."],
};

/** Runs a call on the latest block as the relayer would send it. Gives the refusal, if the chain would refuse it. */
export async function simulate(
  { chain, relayer }: Pool,
  { to, data, gas }: CallRequest,
): Promise<ApiError | undefined> {
  try {
    await chain.rpc({
      method: "eth_call",
      params: [{ from: relayer.address, to, data, gas: toHex(gas) }, "latest"],
    });
    return undefined;
  } catch (error) {
    if (!(error instanceof RpcError) || !error.reverted) throw error;
    const name = errorName(error.data);
    if (name === "AlreadySpent") return noteSpent();
    if (name === "QuoteAlreadyPaid") return quotePaid();
    const [code, message] = REFUSALS[name] ?? ["relay_refused", `The chain refused it (${name}).`];
    return refusal(code, `${message} Nothing was moved.`);
  }
}

function errorName(data: unknown): string {
  if (!isHex(data)) return revertReason(data);
  try {
    const name: string = decodeErrorResult({ abi: ERRORS, data }).errorName;
    return name === "Error" ? revertReason(data) : name;
  } catch {
    return revertReason(data);
  }
}
