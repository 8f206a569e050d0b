import {
  type Account,
  type Address,
  type Chain,
  type Client,
  type Hex,
  isAddressEqual,
  type Log,
  parseEventLogs,
  type Transport,
} from "viem";
import { readContract, waitForTransactionReceipt } from "viem/actions";
import { confidentialAbi as abi } from "@/lib/protocol/confidential/abi";
import {
  FAILURE_REASONS,
  kindOf,
  type Outcome,
  outcomeOf,
  type RequestKind,
} from "@/lib/protocol/confidential/requests";
import { poll, type PollOptions } from "../poll";
import { ConfidentialTokenError, explainRevert } from "./errors";

export type Wallet = Client<Transport, Chain, Account>;

export type RequestId = { token: Address; requestId: bigint };

/** `transaction` is the one that queued the request. */
export type Queued = RequestId & { transaction: Hex };

export type Progress = {
  /** Told each transaction's hash before it is mined. */
  onSent?: (step: "approve" | "request", transaction: Hex) => void;
  /** Told once the request is on the chain. From then on it completes whether or not anyone waits: `signal` only ends the wait. */
  onQueued?: (queued: Queued) => void;
} & PollOptions;

export type RequestStatus = { kind: RequestKind; from: Address; to: Address; outcome: Outcome };

export async function getRequest(client: Client, { token, requestId }: RequestId): Promise<RequestStatus> {
  const { kind, from, to, outcome } = await readContract(client, {
    address: token,
    abi,
    functionName: "getRequest",
    args: [requestId],
  }).catch(explainRevert);
  return { kind: kindOf(kind), from, to, outcome: outcomeOf(outcome) };
}

/** Returns once the request is done. If its callback refuses it, throws with that outcome as `code`. */
export async function waitForCallback(client: Client, id: RequestId, options?: PollOptions): Promise<void> {
  const outcome = await poll(async () => {
    const status = await getRequest(client, id).catch((error: unknown) => {
      // A node that is behind has not seen the request yet. Failing here would invite sending it twice.
      if (error instanceof ConfidentialTokenError && error.code === "unknown_request") return null;
      throw error;
    });
    return !status || status.outcome === "pending" ? null : status.outcome;
  }, options);
  if (outcome !== "done") throw new ConfidentialTokenError(outcome, FAILURE_REASONS[outcome]);
}

/** Sends a call that queues a request, with what the wallet's deposit lacks of the fee, and waits for its callback. */
export async function request(
  wallet: Wallet,
  token: Address,
  { onSent, onQueued, ...waiting }: Progress,
  send: (value: bigint) => Promise<Hex>,
): Promise<Queued> {
  const { fee, deposit } = await getCallbackFees(wallet, { token, holder: wallet.account.address });
  waiting.signal?.throwIfAborted();
  const transaction = await send(fee > deposit ? fee - deposit : 0n).catch(explainRevert);
  onSent?.("request", transaction);
  const event = parseEventLogs({
    abi,
    eventName: "RequestQueued",
    logs: await logsOf(wallet, transaction),
  }).find(({ address }) => isAddressEqual(address, token));
  if (!event) throw new ConfidentialTokenError("reverted", `Transaction ${transaction} holds no request.`);
  const queued = { token, requestId: event.args.id, transaction };
  onQueued?.(queued);
  await waitForCallback(wallet, queued, waiting);
  return queued;
}

/** What one request costs and what `holder` has deposited for that, in wei of the native token. */
export async function getCallbackFees(
  client: Client,
  { token: address, holder }: { token: Address; holder: Address },
): Promise<{ fee: bigint; deposit: bigint }> {
  const [fee, deposit] = await Promise.all([
    readContract(client, { address, abi, functionName: "callbackFee" }),
    readContract(client, { address, abi, functionName: "ethBalanceOf", args: [holder] }),
  ]);
  return { fee, deposit };
}

export async function logsOf(wallet: Wallet, hash: Hex): Promise<Log[]> {
  const { status, logs } = await waitForTransactionReceipt(wallet, { hash });
  if (status !== "success") throw new ConfidentialTokenError("reverted", `Transaction ${hash} reverted.`);
  return logs;
}

/** For a call that needs no callback. */
export async function mined(wallet: Wallet, sent: Promise<Hex>): Promise<Hex> {
  const transaction = await sent.catch(explainRevert);
  await logsOf(wallet, transaction);
  return transaction;
}
