import { base58 } from "@scure/base";
import { and, eq } from "drizzle-orm";
import { FEE_PAYER_SIGNATURE_AT } from "@/lib/protocol/solana/build-payment";
import { decodeTransaction } from "@/lib/protocol/solana/decode-transaction";
import { type Loop, startLoop } from "../../async/loop";
import { callsSignal } from "../../relayer/relayer";
import { progressSignal } from "../../watcher/watcher";
import { endSubmission, unendedSubmissions } from "../submissions";
import { railSubmissions, type SubmissionRow } from "../tables";
import { CONFIRMED, NodeRefusedError, simulate, type Status } from "./node";
import type { Parts } from "./parts";
import { behind, findLanded } from "./statuses";

export type Request = {
  /** In base64, without the fee payer's signature. */
  transaction: string;
  /** A slot at which its blockhash was good, and one before which it cannot have landed. */
  blockhashSlot: number;
  fromSlot: number;
  lastHeight: number;
  /** It may pay rent, so only the chain knows what it cost. Any other costs its `maxFee`. */
  opensAccount?: boolean;
};

const REBROADCAST_MS = 2000;
const INVALID_PARAMS = -32_602;
const REASONS: Record<string, string> = {
  BlockhashNotFound: "expired",
  AccountNotFound: "fee_payer_unfunded",
  InsufficientFundsForFee: "fee_payer_unfunded",
};

/**
 * A `queued` submission has not left this instance, so it can be given up at no cost. A `sent` one ends only when it
 * has landed or its blockhash is dead. Replicas need no turns: each would send the very same bytes.
 */
export function startSender(parts: Parts): Loop {
  const { ground, nodes, heads, feePayer } = parts;
  const { db, network, signals } = ground;
  const changed = callsSignal(network.id);
  const broadcastAt = new Map<string, number>();

  const leaveQueue = async (
    id: string,
    change: Partial<SubmissionRow>,
  ): Promise<SubmissionRow | undefined> => {
    const [row] = await db
      .update(railSubmissions)
      .set(change)
      .where(and(eq(railSubmissions.id, id), eq(railSubmissions.status, "queued")))
      .returning();
    if (row?.status === "failed") signals.raise(changed, db);
    return row;
  };

  const broadcast = async (row: SubmissionRow): Promise<void> => {
    if (Date.now() - (broadcastAt.get(row.id) ?? 0) < REBROADCAST_MS) return;
    const wire = Buffer.from(requestOf(row).transaction, "base64");
    wire.set(base58.decode(row.transaction ?? ""), FEE_PAYER_SIGNATURE_AT);
    await nodes.ask("sendTransaction", wire.toString("base64"), { encoding: "base64", skipPreflight: true });
    broadcastAt.set(row.id, Date.now());
  };

  const send = async (row: SubmissionRow): Promise<void> => {
    const request = requestOf(row);
    const { message, accounts } = decodeTransaction(Buffer.from(request.transaction, "base64"));
    const failure =
      accounts[0] === feePayer.address
        ? await rehearse(parts, request)
        : { reason: "fee_payer_changed", failedBlock: request.fromSlot };
    const left = await leaveQueue(
      row.id,
      failure
        ? { status: "failed", ...failure }
        : { status: "sent", transaction: base58.encode(feePayer.sign(message)) },
    );
    if (left?.status === "sent") await broadcast(left);
  };

  const follow = async (row: SubmissionRow, status: Status | undefined, slot: number): Promise<void> => {
    const sender = feePayer.address;
    if (status) {
      const failure = status.err ? { reason: "reverted", block: status.slot } : undefined;
      await endSubmission(ground, row.id, { sender, fee: await costOf(parts, row), failure });
    } else if (await heads.isPast(requestOf(row).lastHeight, slot)) {
      await endSubmission(ground, row.id, { sender, fee: 0, failure: { reason: "expired", block: slot } });
    } else await broadcast(row);
  };

  const followAll = async (sent: SubmissionRow[]): Promise<void> => {
    if (sent.length === 0) return;
    const { number } = await heads.read();
    const sought = sent.map((row) => ({
      signature: row.transaction ?? "",
      fromSlot: requestOf(row).fromSlot,
    }));
    const landed = await findLanded(nodes, sought, number);
    await allOf(sent.map((row) => follow(row, landed.get(row.transaction ?? ""), number)));
  };

  const loop = startLoop(ground.log, "relayer", 1000, async () => {
    const rows = await unendedSubmissions(ground, db);
    const ids = new Set(rows.map(({ id }) => id));
    for (const id of broadcastAt.keys()) if (!ids.has(id)) broadcastAt.delete(id);
    await allOf([
      ...rows.filter(({ status }) => status === "queued").map(send),
      followAll(rows.filter(({ status }) => status === "sent")),
    ]);
  });
  signals.on(changed, loop.wake);
  signals.on(progressSignal(network.id), loop.wake);
  return loop;
}

/** A transaction that fails on chain still costs its fee. */
async function rehearse(
  { nodes }: Parts,
  { transaction, blockhashSlot, fromSlot }: Request,
): Promise<{ reason: string; failedBlock: number } | undefined> {
  try {
    const { context, value } = await simulate(nodes.ask, transaction, Math.max(blockhashSlot, fromSlot));
    if (!value.err) return undefined;
    // Another instance with the same key has sent it, and the follower must get that far before it is judged.
    if (value.err === "AlreadyProcessed") return { reason: "sent_elsewhere", failedBlock: context.slot };
    return { reason: REASONS[String(value.err)] ?? "reverted", failedBlock: fromSlot };
  } catch (error) {
    if (!(error instanceof NodeRefusedError) || error.code !== INVALID_PARAMS) throw error;
    return { reason: "refused_by_node", failedBlock: fromSlot };
  }
}

async function costOf({ nodes }: Parts, row: SubmissionRow): Promise<number> {
  if (!requestOf(row).opensAccount) return row.maxFee;
  const options = { ...CONFIRMED, encoding: "base64", maxSupportedTransactionVersion: 0 };
  const found = await nodes.ask("getTransaction", row.transaction, options);
  if (!found) throw behind(nodes);
  return (found.meta.preBalances[0] ?? 0) - (found.meta.postBalances[0] ?? 0);
}

function requestOf(row: SubmissionRow): Request {
  return row.request as Request;
}

/** Lets all of them end before it throws, so that one submission cannot hold up the others. */
async function allOf(work: Promise<void>[]): Promise<void> {
  const failed = (await Promise.allSettled(work)).find((result) => result.status === "rejected");
  if (failed) throw failed.reason;
}
