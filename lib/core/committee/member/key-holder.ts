import { loadFastVerify } from "../fast-verify";
import { findCertificate } from "../find-certificate";
import { type Certificate, certificateSchema, groupText, isCertified, isCurrent } from "../group";
import { type IdentityKey, isSignedBy, signAs } from "../identity";
import type { Peer } from "../roster";
import { type Dealt, makeDeal, openDeal } from "./deal";
import { type KeyFile, readKeyFile, writeKeyFile } from "./folder";
import { joinDeals } from "./join-deals";
import { askProgress, type Progress } from "./peers";
import { CeremonyError, type Plan } from "./plan";

/** One member's hold on one purpose's key: the share in use, and the ceremony that leads to the next. */
export type KeyHolder = {
  plan: Plan;
  active: () => KeyFile["active"];
  progress: () => Progress;
  /** Takes the ceremony as far as the peers allow. Says what it waits for, or `null` once it is over. */
  advance: () => Promise<string | null>;
};

export function createKeyHolder(folder: string, key: IdentityKey, plan: Plan): KeyHolder {
  let file = readKeyFile(folder, plan.purpose);
  const dealt = new Map<string, Dealt>();
  const everyone = [
    ...plan.members,
    ...plan.dealers.filter((dealer) => !plan.members.some(({ identity }) => identity === dealer.identity)),
  ];
  const includesUs = (peers: Peer[]): boolean => peers.some(({ identity }) => identity === key.identity);
  const ceremony = (): NonNullable<KeyFile["ceremony"]> =>
    file.ceremony?.id === plan.id ? file.ceremony : { id: plan.id };
  const save = (change: Partial<KeyFile>): void => {
    writeKeyFile(folder, plan.purpose, { ...file, ...change });
    file = { ...file, ...change };
  };

  const progress = (): Progress => {
    const { deal, accepted } = ceremony();
    const acknowledgement = accepted && signAs(key, "acknowledgement", groupText(accepted.group));
    return { deal, acknowledgement, certificate: file.active?.certificate };
  };
  const ask = (peer: Peer): Promise<Progress> =>
    peer.identity === key.identity ? Promise.resolve(progress()) : askProgress(key, plan, peer);

  const gatherDeals = async (): Promise<Peer[]> => {
    const awaited = (): Peer[] => plan.dealers.filter(({ identity }) => !dealt.has(identity));
    for (const [{ identity }, { deal }] of await Promise.all(
      awaited().map(async (peer) => [peer, await ask(peer)] as const),
    )) {
      const opened = deal && openDeal(key, plan, identity, deal, await loadFastVerify());
      if (opened) dealt.set(identity, opened);
    }
    return awaited();
  };

  /** Sets aside a share acknowledged under another roster, and takes it into use if any peer shows that its ceremony ended. */
  const recoverEarlier = async (): Promise<void> => {
    const stale = file.ceremony?.id === plan.id ? undefined : file.ceremony?.accepted;
    if (stale) save({ ceremony: undefined, unconfirmed: [...(file.unconfirmed ?? []), stale] });
    const newer =
      file.unconfirmed?.filter(({ group }) => group.epoch > (file.active?.certificate.group.epoch ?? 0)) ??
      [];
    for (const { group, share } of newer) {
      const certificate = await findCertificate(
        everyone,
        (candidate) => groupText(candidate) === groupText(group),
      );
      if (certificate) save({ active: { certificate, share } });
    }
  };

  const advance = async (): Promise<string | null> => {
    const held = file.active?.certificate.group;
    if (held && isCurrent(held, plan)) return null;
    refuseLoss(plan, file);
    await recoverEarlier();
    refuseLoss(plan, file);
    if (includesUs(plan.dealers) && !ceremony().deal)
      save({ ceremony: { ...ceremony(), deal: makeDeal(key, plan, file.active) } });

    if (includesUs(plan.members) && !ceremony().accepted) {
      const awaited = await gatherDeals();
      if (awaited.length > 0) return `waiting for deals from ${urls(awaited)}`;
      const deals = plan.dealers.flatMap(({ identity }) => dealt.get(identity) ?? []);
      save({ ceremony: { ...ceremony(), accepted: joinDeals(plan, deals) } });
      dealt.clear();
    }

    const certificate = certify(plan, await Promise.all(everyone.map(ask)));
    if (Array.isArray(certificate)) return `waiting for ${urls(certificate)} to acknowledge`;
    const { accepted } = ceremony();
    if (accepted && groupText(accepted.group) !== groupText(certificate.group))
      throw new CeremonyError("The members certified another key than ours.");
    // Only now, with every new member holding its share, are the old share and the deal erased.
    save({ active: { certificate, share: accepted?.share }, ceremony: undefined, unconfirmed: undefined });
    return null;
  };

  return { plan, progress, advance, active: () => file.active };
}

/** No edit of the roster may cost a key. */
function refuseLoss(plan: Plan, { active, ceremony }: KeyFile): void {
  const held = active?.certificate.group;
  if (held && held.commitments[0] !== plan.keptKey) {
    throw new CeremonyError(
      `This member holds the ${plan.purpose} key ${held.commitments[0]}. A changed roster must list it in handOver.publicKeys.`,
    );
  }
  if (held && plan.epoch <= held.epoch)
    throw new CeremonyError(`A changed roster needs an epoch above ${held.epoch}.`);
  // Others may have finished on the strength of our acknowledgement, so dropping it takes a higher epoch.
  if (ceremony?.accepted && ceremony.id !== plan.id && plan.epoch <= ceremony.accepted.group.epoch) {
    throw new CeremonyError(
      `This member has acknowledged another roster for epoch ${ceremony.accepted.group.epoch}. Use a higher epoch.`,
    );
  }
}

/** `answers` starts with the members', in order. Gives the certificate, once every member has signed the same group, or else the members who have not signed. */
function certify(plan: Plan, answers: Progress[]): Certificate | Peer[] {
  const fits = ({ group }: Certificate): boolean =>
    group.purpose === plan.purpose &&
    isCurrent(group, plan) &&
    (plan.keptKey ?? group.commitments[0]) === group.commitments[0];
  const finished = answers.find(
    ({ certificate }) => certificate && fits(certificate) && isCertified(certificate),
  );
  if (finished?.certificate) return finished.certificate;

  const signed = plan.members.map(({ identity }, i) => {
    const said = answers[i]?.acknowledgement;
    return said && isSignedBy(identity, "acknowledgement", said) ? said : undefined;
  });
  const silent = plan.members.filter((_, i) => !signed[i]);
  if (silent.length > 0) return silent;
  const certificate = certificateSchema.parse({
    group: JSON.parse(signed[0]?.body ?? ""),
    acknowledgements: signed.map((said) => said?.signature),
  });
  if (fits(certificate) && isCertified(certificate)) return certificate;
  throw new CeremonyError(
    "The members computed different keys: a dealer told them different things, or one of them lies.",
  );
}

function urls(peers: Peer[]): string {
  return peers.map(({ url }) => url).join(", ");
}
