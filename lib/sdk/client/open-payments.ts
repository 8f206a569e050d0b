import { type Hex, pad, toEventSelector, toHex } from "viem";
import { PERMIT2 } from "@/lib/protocol/swaps/permit2";
import type { EndHold } from "./budget";
import { findRpc, type Reader, readNumber } from "./chain";
import type { RailPayment } from "./rail-signer";
import type { Rpc } from "./signer";
import type { SignedPayment } from "./types";

/** `signedAt` is a block from before the signature, which `upto` needs. A payment outside the EVM has a `fate`. */
type Open = { payment: SignedPayment; endHold: EndHold; signedAt?: bigint; fate?: RailPayment["fate"] };

/** Payments that have left the client. Whoever has one can cash it, so each stays held until it is charged or dead. */
export type OpenPayments = {
  add: (open: Open) => void;
  /** By the value of its payment header. */
  find: (header: string) => SignedPayment | undefined;
  end: (payment: SignedPayment, charged: bigint) => void;
  /** Asks the chain about those that `which` picks. One that it cannot answer for stays held. */
  review: (which?: (payment: SignedPayment) => boolean) => Promise<void>;
};

export function hasExpired({ validBefore }: SignedPayment): boolean {
  return validBefore * 1000 < Date.now();
}

export function createOpenPayments(reader: Reader): OpenPayments {
  const opens = new Map<string, Open>();
  const reviews = new Map<string, Promise<void>>();
  /** By block and recipient: how much of what moved there has been counted. */
  const counted = new Map<string, bigint>();

  const end: OpenPayments["end"] = ({ id }, charged) => {
    opens.get(id)?.endHold(charged);
    opens.delete(id);
    if (opens.size === 0) counted.clear();
  };

  async function reviewOne({ payment, signedAt, fate }: Open): Promise<void> {
    const { network, asset, payTo, scheme } = payment.quote;
    const most = BigInt(payment.quote.amount);
    if (fate) {
      const shown = await fate();
      return shown === "open" ? undefined : end(payment, shown === "used" ? most : 0n);
    }
    const rpc = await findRpc(reader, network);
    if (!rpc) return hasExpired(payment) && !reader.signer?.wallet ? end(payment, most) : undefined;

    const head = await rpc<{ number: Hex; timestamp: Hex }>("eth_getBlockByNumber", "latest", false);
    if (!(await isUsed(rpc, payment, BigInt(head.number))))
      return Number(head.timestamp) > payment.validBefore ? end(payment, 0n) : undefined;
    if (scheme === "exact" || signedAt === undefined) return end(payment, most);

    // No log names a payment, so a block's payments share all that the payer sent this seller in it.
    const block = await findBlockOfUse(rpc, payment, signedAt, BigInt(head.number));
    const moved = await movedIn(rpc, payment, block);
    if (!opens.has(payment.id)) return;
    const key = [network, block, asset, payment.payer, payTo].join();
    const before = counted.get(key) ?? 0n;
    const share = moved < before || moved - before > most ? most : moved - before;
    counted.set(key, before + share);
    end(payment, share);
  }

  return {
    add: (open) => void opens.set(open.payment.id, open),
    find: (header) =>
      [...opens.values()].find(({ payment }) => Object.values(payment.headers).includes(header))?.payment,
    end,
    review: async (which = () => true) => {
      const picked = [...opens.values()].filter(({ payment }) => which(payment));
      await Promise.all(
        picked.map((open) => {
          const { id } = open.payment;
          const review =
            reviews.get(id) ??
            reviewOne(open)
              .catch(() => undefined)
              .finally(() => reviews.delete(id));
          reviews.set(id, review);
          return review;
        }),
      );
    },
  };
}

async function isUsed(rpc: Rpc, { quote, payer, nonce }: SignedPayment, block: bigint): Promise<boolean> {
  const number = BigInt(nonce);
  if (quote.method === "eip3009")
    return (
      (await readNumber(rpc, quote.asset, "authorizationState(address,bytes32)", [payer, nonce], block)) > 0n
    );
  if (quote.method === "permit")
    return (await readNumber(rpc, quote.asset, "nonces(address)", [payer], block)) > number;
  const bits = await readNumber(rpc, PERMIT2, "nonceBitmap(address,uint256)", [payer, number >> 8n], block);
  return ((bits >> (number & 255n)) & 1n) === 1n;
}

async function findBlockOfUse(
  rpc: Rpc,
  payment: SignedPayment,
  unused: bigint,
  used: bigint,
): Promise<bigint> {
  if (used - unused <= 1n) return used;
  const middle = (unused + used) / 2n;
  return (await isUsed(rpc, payment, middle))
    ? findBlockOfUse(rpc, payment, unused, middle)
    : findBlockOfUse(rpc, payment, middle, used);
}

async function movedIn(rpc: Rpc, { quote, payer }: SignedPayment, block: bigint): Promise<bigint> {
  const logs = await rpc<{ data: Hex }[]>("eth_getLogs", {
    address: quote.asset,
    fromBlock: toHex(block),
    toBlock: toHex(block),
    topics: [
      toEventSelector("Transfer(address,address,uint256)"),
      pad(payer as Hex),
      pad(quote.payTo as Hex),
    ],
  });
  // The proxy refuses to settle nothing, so an empty list is a node that lags.
  if (logs.length === 0) throw new Error("The transfer is not indexed yet.");
  return logs.reduce((sum, { data }) => sum + BigInt(data), 0n);
}
