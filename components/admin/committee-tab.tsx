import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { useResource } from "@/components/api/use-resource";
import { NoCommittee } from "@/components/chain-requests/committee-frame";
import { Card } from "@/components/ui/card";
import { CodeLine } from "@/components/ui/code-line";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { Stat, Stats } from "@/components/ui/stat";
import type { CommitteeView } from "@/lib/features/admin/views";
import { canSign, MemberCard } from "./member-card";

const USES: Record<string, string> = {
  blocklock: ", which opens what is sealed",
  randomness: ", which signs random values",
  swap: ", which repays solvers and allows refunds",
  upgrade: ", which changes the routers",
  confidential: ", which opens confidential balances",
  callback: ", which signs a confidential token’s callbacks",
  message: ", which signs messages between chains",
};

export function CommitteeTab(): ReactNode {
  const query = useResource<CommitteeView>("/v1/admin/committee", { live: true });
  return (
    <Loaded query={query} missing={<NoCommittee />}>
      {(committee) => <Committee committee={committee} />}
    </Loaded>
  );
}

function Committee({
  committee: { epoch, threshold, keys, members },
}: {
  committee: CommitteeView;
}): ReactNode {
  const { local } = useInstance();
  const purposes = keys.map(({ purpose }) => purpose);
  const ready = members.filter((member) => canSign(member, purposes)).length;
  return (
    <>
      {ready < threshold && (
        <Notice tone="danger">
          Only {ready} of the {threshold} members needed can sign for every key and network. Requests wait
          until enough are back.
        </Notice>
      )}
      {members.map(
        ({ identity, url, wrongShares }, index) =>
          wrongShares > 0 && (
            <Notice key={identity} tone="danger">
              Member {index + 1} ({url}) signed shares that did not verify. They were not used. Reshare the
              keys without it.
            </Notice>
          ),
      )}
      {local && (
        <Notice>
          Here one operator runs all {members.length} members on one machine, and so could open anything
          early, release a swap’s tokens or upgrade a router. The threshold protects you only when different
          people run them.
        </Notice>
      )}
      <Stats>
        <Stat label="Threshold" value={`${threshold} of ${members.length}`} />
        <Stat
          label="Can sign now"
          value={ready}
          note={ready >= threshold ? `${ready - threshold} to spare` : "Too few"}
        />
        <Stat label="Wrong shares" value={members.reduce((sum, { wrongShares }) => sum + wrongShares, 0)} />
        <Stat label="Epoch" value={epoch} note="Rises with each resharing" />
      </Stats>
      <div className="grid grid-cols-1 gap-5 md:grid-cols-2 xl:grid-cols-3">
        {members.map((member, index) => (
          <MemberCard key={member.identity} number={index + 1} member={member} purposes={purposes} />
        ))}
      </div>
      <Card title="Public keys" description="They stay the same when members change.">
        {keys.map(({ purpose, publicKey }) =>
          publicKey ? (
            <CodeLine key={purpose} label={`The ${purpose} key${USES[purpose] ?? ""}`} text={publicKey} />
          ) : (
            <Notice key={purpose} tone="warning">
              The {purpose} key is not known yet.
            </Notice>
          ),
        )}
      </Card>
    </>
  );
}
