import { g1ToHex } from "@/lib/protocol/bls/evm";
import { sign } from "@/lib/protocol/bls/signature";
import { answerCallback, answerSecrets } from "../confidential/member-routes";
import { type IdentityKey, signAs } from "../identity";
import {
  type MemberStatus,
  messageOf,
  requestKey,
  type SignRequest,
  signRequestSchema,
} from "../sign-request";
import { isApproved, listApprovals } from "./approvals";
import { confirmsBatch } from "./check-batch";
import type { Witness } from "./check-request";
import { confirmsSwapAction } from "./check-swap";
import { decryptShare } from "./decrypt-share";
import type { KeyHolder } from "./key-holder";
import type { OrderWitness } from "./order-witness";
import { isFromPeer, peerRequestSchema } from "./peers";

export type Member = {
  folder: string;
  key: IdentityKey;
  holders: KeyHolder[];
  witnesses: Witness[];
  orders: OrderWitness[];
  /** Why a key is not there yet, by its name. */
  ceremonies: Record<string, string>;
};

export type Answer = [status: number, body: object];

const refuse = (status: number, error: string, message: string): Answer => [status, { error, message }];

/** A member's whole API. `/sign` is open to anyone, because a share is public once its condition has been met. */
export async function answer(member: Member, route: string, body: unknown): Promise<Answer> {
  if (route === "POST /callback") return answerCallback(member, body);
  if (route === "POST /secrets") return answerSecrets(member, body);
  if (route === "GET /status") return [200, await status(member)];
  if (route === "POST /sign") return signShare(member, body);
  if (route === "POST /decrypt") return decryptShare(member, body);
  if (route !== "POST /ceremony")
    return refuse(
      404,
      "not_found",
      "A member has /status, /sign, /decrypt, /callback, /secrets and /ceremony.",
    );

  const request = peerRequestSchema.safeParse(body).data;
  const holder = member.holders.find(({ plan }) => plan.purpose === request?.purpose);
  if (request && holder && isFromPeer(member.key, holder.plan, request)) return [200, holder.progress()];
  return refuse(401, "unknown_peer", "Only a member or a dealer with this same roster may ask.");
}

async function status({ folder, holders, witnesses, ceremonies }: Member): Promise<MemberStatus> {
  const heights = await Promise.all(
    witnesses.map(async ({ chainId, height }) => [chainId, await height().catch(() => null)]),
  );
  return {
    certificates: holders.flatMap((holder) => holder.active()?.certificate ?? []),
    ceremonies,
    heights: Object.fromEntries(heights),
    approvals: listApprovals(folder),
  };
}

function confirms(
  { folder, witnesses }: Member,
  witness: Witness,
  request: SignRequest,
): Promise<boolean> | boolean {
  if (request.purpose === "upgrade") return isApproved(folder, request.message);
  if (request.purpose === "message") return confirmsBatch(witnesses, request);
  return request.purpose === "swap" ? confirmsSwapAction(witnesses, request) : witness.confirms(request);
}

async function signShare(member: Member, body: unknown): Promise<Answer> {
  const { key, holders, witnesses } = member;
  const request = signRequestSchema.safeParse(body).data;
  if (!request)
    return refuse(400, "invalid_request", "Expected {purpose, chainId} with the fields of that purpose.");
  const witness = witnesses.find(({ chainId }) => chainId === request.chainId);
  if (!witness) return refuse(404, "unknown_chain", `This member does not watch chain ${request.chainId}.`);
  if (!(await confirms(member, witness, request))) {
    const lacking =
      request.purpose === "upgrade"
        ? "'s operator has not approved that"
        : " has not seen that confirmed on chain";
    return refuse(425, "too_early", `This member${lacking}.`);
  }

  const active = holders.find(({ plan }) => plan.purpose === request.purpose)?.active();
  if (!active?.share)
    return refuse(503, "no_share", `This member holds no share of the ${request.purpose} key.`);
  const share = g1ToHex(sign(BigInt(`0x${active.share}`), messageOf(request)));
  const { epoch, commitments } = active.certificate.group;
  return [
    200,
    signAs(
      key,
      "share",
      JSON.stringify({ request: requestKey(request), epoch, publicKey: commitments[0], share }),
    ),
  ];
}
