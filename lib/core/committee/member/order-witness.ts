import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Hex, keccak256, toHex } from "viem";
import { z } from "zod";
import { ChainUnavailableError, createRpc } from "../../chain/rpc";
import { readJsonFile } from "../../config/read-file";
import { writePrivateJson } from "../../config/write-file";
import type { Settings } from "./folder";

const bytes = z.custom<Hex>((value) => typeof value === "string" && /^0x([0-9a-f]{2})+$/.test(value));

const orderSchema = z.object({ blockNumber: z.string(), transactions: z.array(bytes) }).nullable();

const pinSchema = z.object({ version: z.literal(1), block: z.int(), hashes: z.array(bytes) });

type Pin = z.output<typeof pinSchema>;

/** The chain showed two orders for one block, or mined another than the one that it had fixed. */
export class BrokenOrderError extends Error {
  override readonly name = "BrokenOrderError";
}

/** One member's own view of the orders that a BITE chain fixes. */
export type OrderWitness = {
  chainId: number;
  /** The block's signed transactions, or `undefined` while it has no fixed order. Throws `BrokenOrderError`. */
  fixedOrder: (block: number) => Promise<Hex[] | undefined>;
  close: () => Promise<void>;
};

/** The newest order that the member has helped to open. It is stored before any share leaves. */
export function pinFile(folder: string, chainId: number): string {
  return join(folder, "orders", `${chainId}.json`);
}

export function createOrderWitness(
  folder: string,
  { chainId, rpcUrl }: Settings["networks"][number],
): OrderWitness {
  const network = `eip155:${chainId}`;
  const { rpc, close } = createRpc(network, rpcUrl);
  const path = pinFile(folder, chainId);
  let queue: Promise<unknown> = Promise.resolve();

  const requireKept = async ({ block, hashes }: Pin): Promise<void> => {
    const mined = await rpc({ method: "eth_getBlockByNumber", params: [toHex(block), false] });
    if (mined?.transactions.join() !== hashes.join())
      throw new BrokenOrderError(`Block ${block} does not hold the order that was fixed for it.`);
  };

  const check = async (block: number): Promise<Hex[] | undefined> => {
    const [served, shown] = await Promise.all([
      rpc({ method: "eth_chainId" }),
      rpc({ method: "meterlock_getOrder", params: [toHex(block)] } as never),
    ]);
    if (Number(served) !== chainId)
      throw new ChainUnavailableError(network, `it serves chain ${Number(served)}`);
    const order = orderSchema.parse(shown);
    if (!order || Number(order.blockNumber) !== block) return undefined;

    const seen: Pin = { version: 1, block, hashes: order.transactions.map((raw) => keccak256(raw)) };
    const pin = existsSync(path) ? readJsonFile(path, pinSchema) : undefined;
    if (!pin || pin.block < block) {
      if (pin) await requireKept(pin);
      writePrivateJson(path, seen);
    } else if (pin.block > block) await requireKept(seen);
    else if (pin.hashes.join() !== seen.hashes.join())
      throw new BrokenOrderError(`This member has seen another order for block ${block}.`);
    return order.transactions;
  };

  return {
    chainId,
    close,
    // One at a time, or two orders for one block could both find the file empty.
    fixedOrder: (block) => {
      const checked = queue.then(() => check(block));
      queue = checked.catch(() => {});
      return checked;
    },
  };
}
