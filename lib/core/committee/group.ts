import { z } from "zod";
import { identitySchema, isSignedBy } from "./identity";
import { g2Schema, keyNameSchema, type Roster } from "./roster";

export const groupSchema = z.object({
  purpose: keyNameSchema,
  epoch: z.int(),
  threshold: z.int().min(1),
  members: z.array(identitySchema).min(1).max(64),
  /** The shared polynomial on G2. The first is the public key, and each member's own key follows from them all. */
  commitments: z.tuple([g2Schema], g2Schema),
});

/** One purpose's key as one set of members holds it. All of it is public. */
export type Group = z.output<typeof groupSchema>;

/** A group with every member's signature that it holds its share, in the members' order. It can be checked whoever hands it over. */
export const certificateSchema = z.object({ group: groupSchema, acknowledgements: z.array(z.string()) });

export type Certificate = z.output<typeof certificateSchema>;

/** The text that members sign. */
export function groupText({ purpose, epoch, threshold, members, commitments }: Group): string {
  return JSON.stringify({ purpose, epoch, threshold, members, commitments });
}

export function isCertified({ group, acknowledgements }: Certificate): boolean {
  const body = groupText(group);
  return group.members.every((member, i) =>
    isSignedBy(member, "acknowledgement", { body, signature: acknowledgements[i] ?? "" }),
  );
}

/** Whether the group is the one that this roster describes. */
export function isCurrent(
  group: Group,
  { epoch, threshold, members }: Pick<Roster, "epoch" | "threshold" | "members">,
): boolean {
  return (
    group.epoch === epoch &&
    group.threshold === threshold &&
    group.members.join() === members.map(({ identity }) => identity).join()
  );
}
