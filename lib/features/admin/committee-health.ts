import { askMember } from "@/lib/core/committee/ask-member";
import { certificateSchema, isCurrent } from "@/lib/core/committee/group";
import { keyNamesOf } from "@/lib/core/committee/roster";
import { statusSchema } from "@/lib/core/committee/sign-request";
import { committeeFaults } from "@/lib/core/committee/tables";
import type { Core } from "@/lib/core/core";
import { ApiError } from "@/lib/core/http/errors";
import type { CommitteeView, MemberView } from "./views";

export async function readCommitteeHealth({ committee, db }: Core): Promise<CommitteeView> {
  if (!committee) throw new ApiError(404, "no_committee", "This instance runs no committee.");
  const roster = committee.roster();
  const faults = await db.select().from(committeeFaults);

  const members = roster.members.map(async (peer): Promise<MemberView> => {
    const status = statusSchema.safeParse((await askMember(peer, "/status"))?.json).data;
    const groups = (status?.certificates ?? []).flatMap(
      (entry) => certificateSchema.safeParse(entry).data?.group ?? [],
    );
    const own = faults.filter(({ identity }) => identity === peer.identity);
    return {
      ...peer,
      reachable: status !== undefined,
      keys: groups.filter((group) => isCurrent(group, roster)).map(({ purpose }) => purpose),
      ceremonies: status?.ceremonies ?? {},
      heights: status?.heights ?? {},
      wrongShares: own.reduce((sum, { count }) => sum + count, 0),
      lastWrongShareAt:
        own
          .map(({ lastAt }) => lastAt.toISOString())
          .toSorted()
          .at(-1) ?? null,
    };
  });
  const keys = keyNamesOf(roster).map(async (purpose) => ({
    purpose,
    publicKey: await committee.group(purpose).then(
      ({ commitments }) => commitments[0],
      () => null,
    ),
  }));
  return {
    epoch: roster.epoch,
    threshold: roster.threshold,
    keys: await Promise.all(keys),
    members: await Promise.all(members),
  };
}
