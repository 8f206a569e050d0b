import type { Address, Hex, RpcLog } from "viem";
import type { Chain } from "@/lib/core/chain/chain";
import type { Committee } from "@/lib/core/committee/committee";
import type { Purpose } from "@/lib/core/committee/roster";
import type { Condition } from "@/lib/protocol/timelock/condition";
import type { RequestStatus } from "./views";

export type SenderEvent = { requestId: bigint } & (
  { requester: Address; due: Condition } | { status: RequestStatus }
);

/** How one sender contract's requests are read and answered. */
export type Desk = {
  purpose: Purpose;
  /** Its key among a network's `contracts`. */
  contract: string;
  decode: (log: RpcLog) => SenderEvent | undefined;
  /** The calldata of the answer. It reads the request afresh, as a reorg can give its id to another. */
  answer: (
    context: { committee: Committee; chain: Chain; sender: Address },
    requestId: bigint,
  ) => Promise<{ data: Hex; callbackGasLimit: number }>;
};
