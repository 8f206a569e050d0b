import { createHash } from "node:crypto";
import type { KeyName, Peer, Roster } from "../roster";

/**
 * One ceremony. Each dealer splits a secret among the members, and each member adds up what it was dealt.
 * For a new key the secrets are random (Pedersen's DKG). In a hand-over they are the dealers' shares of `keptKey`.
 */
export type Plan = Pick<Roster, "epoch" | "threshold" | "members"> & {
  id: string;
  purpose: KeyName;
  dealers: Peer[];
  keptKey?: string;
};

/** A peer, or this member's own set-up, broke the protocol. The ceremony cannot end until an operator acts. */
export class CeremonyError extends Error {
  override readonly name = "CeremonyError";
}

export function planFor({ epoch, threshold, members, handOver }: Roster, purpose: KeyName): Plan {
  const keptKey = handOver?.publicKeys[purpose];
  const dealers = handOver && keptKey ? handOver.dealers : members;
  const names = (peers: Peer[]): string[] => peers.map(({ identity }) => identity);
  const id = createHash("sha256")
    .update(JSON.stringify([purpose, epoch, threshold, names(members), names(dealers), keptKey]))
    .digest("hex");
  return { id, purpose, epoch, threshold, members, dealers, keptKey };
}
