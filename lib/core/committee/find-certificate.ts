import { askMember } from "./ask-member";
import { type Certificate, certificateSchema, type Group, isCertified } from "./group";
import type { Peer } from "./roster";
import { statusSchema } from "./sign-request";

/** The first valid certificate that any of the peers shows for such a group. */
export function findCertificate(
  peers: Peer[],
  wanted: (group: Group) => boolean,
): Promise<Certificate | undefined> {
  const offers = peers.map(async (peer) => {
    const { certificates } = statusSchema.parse((await askMember(peer, "/status"))?.json);
    const found = certificates
      .flatMap((entry) => certificateSchema.safeParse(entry).data ?? [])
      .find((entry) => wanted(entry.group) && isCertified(entry));
    if (!found) throw new Error("This peer has no such certificate.");
    return found;
  });
  return Promise.any(offers).catch(() => undefined);
}
