import { z } from "zod";
import { askMember } from "../ask-member";
import { certificateSchema } from "../group";
import { type IdentityKey, identitySchema, isSignedBy, signAs, signedSchema } from "../identity";
import { keyNameSchema, type Peer } from "../roster";
import type { Plan } from "./plan";

const CLOCK_SKEW_MS = 5 * 60_000;

/** How far a member has come in a ceremony. Each part carries its own signature. */
const progressSchema = z.object({
  deal: signedSchema.optional(),
  acknowledgement: signedSchema.optional(),
  certificate: certificateSchema.optional(),
});

export type Progress = z.output<typeof progressSchema>;

export const peerRequestSchema = z.object({
  purpose: keyNameSchema,
  from: identitySchema,
  at: z.int(),
  signature: signedSchema.shape.signature,
});

export type PeerRequest = z.output<typeof peerRequestSchema>;

/** Members only ever ask each other, and keep their own state, so any of them can restart at any step. */
export async function askProgress(key: IdentityKey, plan: Plan, peer: Peer): Promise<Progress> {
  const at = Date.now();
  const { signature } = signAs(key, "peer request", `${plan.id} ${peer.identity} ${at}`);
  const answer = await askMember(peer, "/ceremony", {
    purpose: plan.purpose,
    from: key.identity,
    at,
    signature,
  } satisfies PeerRequest);
  return progressSchema.safeParse(answer?.json).data ?? {};
}

/** True for a recent request to this member, by someone in this ceremony who has the same roster. */
export function isFromPeer(key: IdentityKey, plan: Plan, { from, at, signature }: PeerRequest): boolean {
  return (
    [...plan.members, ...plan.dealers].some(({ identity }) => identity === from) &&
    Math.abs(Date.now() - at) < CLOCK_SKEW_MS &&
    isSignedBy(from, "peer request", { body: `${plan.id} ${key.identity} ${at}`, signature })
  );
}
