import { g1FromHex } from "@/lib/protocol/bls/evm";
import { type G1, InvalidPointError } from "@/lib/protocol/bls/points";
import { combineSignatures, type Share } from "@/lib/protocol/bls/threshold";
import { ApiError, RETRY_SOON } from "../http/errors";
import { askMember } from "./ask-member";
import { fastVerify } from "./fast-verify";
import { CommitteeUnavailableError, type GroupKeys } from "./find-group";
import { isSignedBy, type Signed, signedSchema } from "./identity";
import type { Peer } from "./roster";
import { messageOf, requestKey, type SignRequest, shareSchema } from "./sign-request";

export class TooEarlyError extends ApiError {
  constructor(message: string) {
    super(425, "too_early", message, RETRY_SOON);
  }
}

type Answer = G1 | "early" | "silent" | { lie: Signed };

/**
 * Asks every member, checks each share against that member's key, and joins the first that are enough.
 * Answers that come later are still checked, so a liar is caught even when it is not needed.
 */
export function collectShares(
  group: GroupKeys,
  peers: Peer[],
  request: SignRequest,
  onLie: (identity: string, evidence: Signed) => void,
): Promise<G1> {
  const message = messageOf(request);
  const shares: Share<G1>[] = [];
  let early = 0;
  let missing = 0;

  return new Promise((resolve, reject) => {
    const count = (answer: Answer, position: number, identity: string): void => {
      if (answer === "early") early++;
      else if (answer === "silent") missing++;
      else if ("lie" in answer) {
        missing++;
        onLie(identity, answer.lie);
      } else if (shares.push({ index: position + 1, value: answer }) === group.threshold)
        resolve(combineSignatures(shares));

      const spare = group.members.length - group.threshold;
      if (missing > spare) {
        reject(
          new CommitteeUnavailableError(
            `${missing} of its ${group.members.length} members gave no valid share, and it needs ${group.threshold}`,
          ),
        );
      } else if (early + missing > spare)
        reject(new TooEarlyError("The committee has not seen this confirmed on chain yet."));
    };
    for (const [position, identity] of group.members.entries()) {
      const peer = peers.find((candidate) => candidate.identity === identity);
      (peer ? askForShare(group, position, peer, request, message) : Promise.resolve("silent" as const))
        .then((answer) => count(answer, position, identity))
        .catch(reject);
    }
  });
}

async function askForShare(
  group: GroupKeys,
  position: number,
  peer: Peer,
  request: SignRequest,
  message: G1,
): Promise<Answer> {
  const answer = await askMember(peer, "/sign", request);
  if (answer?.status === 425) return "early";
  const signed = signedSchema.safeParse(answer?.json).data;
  // Anything that the member did not sign for this request and key could come from someone in between.
  if (!signed || !isSignedBy(peer.identity, "share", signed)) return "silent";
  const said = shareSchema.safeParse(parseJson(signed.body)).data;
  if (
    said?.request !== requestKey(request) ||
    said.epoch !== group.epoch ||
    said.publicKey !== group.commitments[0]
  )
    return "silent";

  try {
    const [share, key] = [g1FromHex(said.share), group.shareKeys[position]];
    return key && (await fastVerify(share, message, key)) ? share : { lie: signed };
  } catch (error) {
    if (error instanceof InvalidPointError) return { lie: signed };
    throw error;
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
