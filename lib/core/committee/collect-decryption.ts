import type { Hex } from "viem";
import { g2FromBiteHex } from "@/lib/protocol/bite/points";
import { combineShares, isValidShare, type WrappedKey } from "@/lib/protocol/bite/threshold-cipher";
import { type G2, InvalidPointError } from "@/lib/protocol/bls/points";
import type { Share } from "@/lib/protocol/bls/threshold";
import { askMember } from "./ask-member";
import { type DecryptRequest, decryptionShareSchema } from "./decrypt-request";
import { CommitteeUnavailableError, type GroupKeys } from "./find-group";
import { isSignedBy, type Signed, signedSchema } from "./identity";
import type { Peer } from "./roster";

/** A transaction in a fixed order, and its key, whose W has been checked. */
export type Sealed = { request: DecryptRequest; hash: Hex; key: WrappedKey };

type Answer = G2 | "silent" | "broken order" | { lie: Signed };

const BROKEN_ORDER =
  ". A member answers broken_order: the chain did not keep an order that it had fixed. See docs/bite.md";

/** Joins the first valid decryption shares that are enough. Later ones are still checked, so that a liar is always named. */
export function collectDecryption(
  group: GroupKeys,
  peers: Peer[],
  sealed: Sealed,
  onLie: (identity: string, evidence: Signed) => void,
): Promise<G2> {
  const { members, threshold } = group;
  const shares: Share<G2>[] = [];
  let missing = 0;
  let cause = "";

  return new Promise((resolve, reject) => {
    const count = (answer: Answer, position: number, identity: string): void => {
      if (typeof answer !== "string" && !("lie" in answer)) {
        if (shares.push({ index: position + 1, value: answer }) === threshold) resolve(combineShares(shares));
        return;
      }
      if (answer === "broken order") cause = BROKEN_ORDER;
      if (typeof answer !== "string") onLie(identity, answer.lie);
      if (++missing > members.length - threshold)
        reject(
          new CommitteeUnavailableError(
            `${missing} of its ${members.length} members gave no valid share, and it needs ${threshold}${cause}`,
          ),
        );
    };
    for (const [position, identity] of members.entries()) {
      const peer = peers.find((candidate) => candidate.identity === identity);
      (peer ? askForShare(group, position, peer, sealed) : Promise.resolve("silent" as const))
        .then((answer) => count(answer, position, identity))
        .catch(reject);
    }
  });
}

async function askForShare(group: GroupKeys, position: number, peer: Peer, sealed: Sealed): Promise<Answer> {
  const answer = await askMember(peer, "/decrypt", sealed.request);
  if (answer?.status === 409) return "broken order";
  const signed = signedSchema.safeParse(answer?.json).data;
  // Anything that the member did not sign for this transaction and key could come from someone in between.
  if (!signed || !isSignedBy(peer.identity, "decryption share", signed)) return "silent";
  try {
    const said = decryptionShareSchema.safeParse(JSON.parse(signed.body)).data;
    if (
      said?.transaction !== sealed.hash ||
      said.epoch !== group.epoch ||
      said.publicKey !== group.commitments[0]
    )
      return "silent";
    const [share, key] = [g2FromBiteHex(said.share), group.shareKeys[position]];
    return key && isValidShare(sealed.key, share, key) ? share : { lie: signed };
  } catch (error) {
    if (error instanceof InvalidPointError || error instanceof SyntaxError) return { lie: signed };
    throw error;
  }
}
