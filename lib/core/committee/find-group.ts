import { eq, sql } from "drizzle-orm";
import { g2FromHex } from "@/lib/protocol/bls/evm";
import type { G2 } from "@/lib/protocol/bls/points";
import { shareKey } from "@/lib/protocol/bls/threshold";
import type { Db } from "../db/connect";
import { ApiError, RETRY_SOON } from "../http/errors";
import { findCertificate } from "./find-certificate";
import { type Certificate, type Group, isCurrent } from "./group";
import type { KeyName, Roster } from "./roster";
import { committeeGroups } from "./tables";

export class CommitteeUnavailableError extends ApiError {
  constructor(cause: string) {
    super(503, "committee_unavailable", `The committee cannot answer now: ${cause}.`, RETRY_SOON);
  }
}

/** A group with its points decoded. `shareKeys` are in the members' order. */
export type GroupKeys = Group & { publicKey: G2; shareKeys: G2[] };

export function toGroupKeys(group: Group): GroupKeys {
  const commitments = group.commitments.map(g2FromHex);
  return {
    ...group,
    publicKey: g2FromHex(group.commitments[0]),
    shareKeys: group.members.map((_, i) => shareKey(commitments, i + 1)),
  };
}

/** The roster's group for a purpose, from the database or else from any member. While a hand-over is unfinished, the one before it. */
export async function findGroup(db: Db, roster: Roster, purpose: KeyName): Promise<Group> {
  const [stored] = await db.select().from(committeeGroups).where(eq(committeeGroups.purpose, purpose));
  const known = stored?.certificate.group;
  if (known && isCurrent(known, roster)) return known;

  const certificate = await fetchCertificate(roster, purpose);
  if (!certificate) {
    if (known) return known;
    throw new CommitteeUnavailableError(`no member has the ${purpose} key yet`);
  }
  // Whatever was sealed to the first key would be lost under any other.
  if (known && known.commitments[0] !== certificate.group.commitments[0]) {
    throw new CommitteeUnavailableError(
      `its members hold a different ${purpose} key from the one this instance has published`,
    );
  }
  await db
    .insert(committeeGroups)
    .values({ purpose, certificate })
    .onConflictDoUpdate({
      target: committeeGroups.purpose,
      set: { certificate },
      setWhere: sql`(${committeeGroups.certificate} #>> '{group,epoch}')::int < ${certificate.group.epoch}`,
    });
  return certificate.group;
}

export function fetchCertificate(roster: Roster, purpose: KeyName): Promise<Certificate | undefined> {
  return findCertificate(roster.members, (group) => group.purpose === purpose && isCurrent(group, roster));
}
