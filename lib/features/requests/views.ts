/** A G2 point as `blocklock-js` takes it. Coordinates are 0x-hex. */
export type PublicKeyView = { x: { c0: string; c1: string }; y: { c0: string; c1: string } };

/** One of the committee's keys, beside the chain that it signs for. */
export type CommitteeKeyView = {
  network: string;
  chainId: number;
  publicKey: PublicKeyView;
  /** The same point as 128 bytes in the EVM's order, for `g2FromHex`. */
  publicKeyHex: string;
  threshold: number;
  members: number;
  /** The chain's newest block, and its time in Unix seconds. */
  height: number;
  timestamp: number;
  blockTimeMs: number;
};

/** `sent` is an answer on its way. After `callback_failed` the answer is on chain, and the callback can be retried. */
export type RequestStatus = "waiting" | "sent" | "delivered" | "callback_failed" | "unopenable";

export type RequestView = {
  requestId: string;
  requester: string;
  /** `null` for randomness. */
  condition: { kind: "height" | "time"; value: string } | null;
  status: RequestStatus;
  block: number;
  transaction: string;
  answerTransaction: string | null;
  createdAt: string;
};
