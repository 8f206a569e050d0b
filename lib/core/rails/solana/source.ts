import { createHash } from "node:crypto";
import type { Followed, Source } from "../follower";
import type { Use } from "../rail";
import type { Heads } from "./heads";
import { CONFIRMED, NodeRefusedError, type SolanaNodes } from "./node";
import { behind, findLanded, requireHistory } from "./statuses";

export type Detail = {
  /** The payer's token account. */
  source: string;
  payTo: string;
  amount: string;
  lastHeight: number;
  /** The transaction's id, which is its fee payer's signature, and so is known only where we pay the fee. */
  signature?: string;
};

type Wanted = Followed<Detail>;

const PAGE = 1000;
const AT_ONCE = 8;
const MAX_REMEMBERED = 20_000;
const NEWER_VERSION = -32_015;

/** The chain runs a message at most once, whatever its signatures. */
export function nonceOf(message: Uint8Array): string {
  return `0x${createHash("sha256").update(message).digest("hex")}`;
}

/** A transaction that landed and failed moved nothing, so it is no use. Its payment ends by expiring. */
export function createSource(nodes: SolanaNodes, heads: Heads): Source<Detail> {
  const nonces = new Map<string, string | null>();

  const ours = async (wanted: Wanted[], block: number): Promise<Use[]> => {
    const sought = wanted.flatMap((one) =>
      one.detail.signature ? [{ one, signature: one.detail.signature, fromSlot: one.fromBlock }] : [],
    );
    const landed = await findLanded(nodes, sought, block);
    return sought.flatMap(({ one, signature }) => {
      const status = landed.get(signature);
      return status && !status.err ? [toUse(one, signature, status.slot)] : [];
    });
  };

  const nonceAt = async (signature: string): Promise<string | null> => {
    const known = nonces.get(signature);
    if (known !== undefined) return known;
    const nonce = await readNonce(nodes, signature);
    if (nonces.size >= MAX_REMEMBERED) nonces.clear();
    nonces.set(signature, nonce);
    return nonce;
  };

  /** Another facilitator's signature cannot be foreseen, so the payer's history is read. */
  const others = async (source: string, wanted: Wanted[], block: number): Promise<Use[]> => {
    const fromSlot = wanted.reduce((first, { fromBlock }) => Math.min(first, fromBlock), Infinity);
    const unfound = new Map<string | null, Wanted>(wanted.map((one) => [one.nonce, one]));
    const history = await succeededSince(nodes, source, fromSlot, block);
    const uses: Use[] = [];
    while (history.length > 0 && unfound.size > 0) {
      await Promise.all(
        history.splice(-AT_ONCE).map(async ({ signature, slot }) => {
          const one = unfound.get(await nonceAt(signature));
          if (one && unfound.delete(one.nonce)) uses.push(toUse(one, signature, slot));
        }),
      );
    }
    if (unfound.size > 0) await requireHistory(nodes, fromSlot);
    return uses;
  };

  return {
    head: heads.read,
    usesOf: async (wanted, block) => {
      const bySource = new Map<string, Wanted[]>();
      for (const one of wanted.filter(({ detail }) => !detail.signature)) {
        const { source } = one.detail;
        if (!bySource.get(source)?.push(one)) bySource.set(source, [one]);
      }
      const found = await Promise.all([
        ours(wanted, block),
        ...[...bySource].map(([source, some]) => others(source, some, block)),
      ]);
      return found.flat();
    },
    expiredOf: async (wanted, block) => {
      const expired: Wanted[] = [];
      for (const one of wanted) if (await heads.isPast(one.detail.lastHeight, block)) expired.push(one);
      return expired;
    },
  };
}

/** Newest first. */
async function succeededSince(
  { ask }: SolanaNodes,
  address: string,
  fromSlot: number,
  toSlot: number,
): Promise<{ signature: string; slot: number }[]> {
  const found = [];
  // A busy wallet has a long history, and an open payment is nearly always among its latest.
  for (let before: string | undefined, limit = 50; ; limit = PAGE) {
    const options = { ...CONFIRMED, minContextSlot: toSlot, limit, before };
    const page = await ask("getSignaturesForAddress", address, options);
    found.push(...page.filter(({ slot, err }) => !err && slot >= fromSlot && slot <= toSlot));
    const last = page.at(-1);
    if (!last || page.length < limit || last.slot < fromSlot) return found;
    before = last.signature;
  }
}

/** `null` for a transaction of a version that no payment has. */
async function readNonce(nodes: SolanaNodes, signature: string): Promise<string | null> {
  try {
    const options = { ...CONFIRMED, encoding: "base64", maxSupportedTransactionVersion: 0 };
    const found = await nodes.ask("getTransaction", signature, options);
    if (!found) throw behind(nodes);
    const wire = Buffer.from(found.transaction[0], "base64");
    return nonceOf(wire.subarray(1 + 64 * wire.readUInt8(0)));
  } catch (error) {
    if (error instanceof NodeRefusedError && error.code === NEWER_VERSION) return null;
    throw error;
  }
}

function toUse({ asset, payer, nonce, detail }: Wanted, transaction: string, block: number): Use {
  return {
    asset,
    payer,
    nonce,
    transaction,
    block,
    transfer: { to: detail.payTo, amount: BigInt(detail.amount) },
  };
}
