import { useMutation, useQuery } from "@tanstack/react-query";
import { LockOpen } from "lucide-react";
import { useId, type ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { Button } from "@/components/ui/button";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import { SkeletonRows } from "@/components/ui/skeleton";
import type { BlocklockStanza } from "@/lib/protocol/timelock/blocklock-stanza";
import { askCommittee, type KeyStatus } from "./ask-committee";
import { Countdown, unlockTime } from "./countdown";
import { OpenedView } from "./opened-view";
import { unseal } from "./unseal";
import { useFileQuery } from "./use-file-query";

const POLL_MS = 2_000;

function isFinal(status: KeyStatus | undefined): boolean {
  return status?.state === "out" || status?.state === "foreign";
}

export function CommitteeOpener({ file, lock }: { file: File; lock: BlocklockStanza }): ReactNode {
  const network = useInstance().networks.find(({ chainId }) => chainId === lock.chainId);
  const {
    data: status,
    error,
    refetch,
  } = useQuery({
    queryKey: ["file-key", useId()],
    queryFn: async ({ signal }): Promise<KeyStatus> =>
      network ? askCommittee(lock, signal) : { state: "foreign" },
    enabled: ({ state }) => !isFinal(state.data),
    refetchInterval: POLL_MS,
    gcTime: 0,
  });
  const attempt = useMutation({ mutationFn: () => refetch() });
  if (!status) return error ? <Notice tone="danger">{error.message}</Notice> : <SkeletonRows />;

  const { kind, value } = lock.condition;
  const holder = status.state === "foreign" ? "Another committee" : "This instance’s committee";
  return (
    <>
      {status.state === "sealed" && (
        <Countdown
          to={status.opensAt}
          before={`${kind === "height" ? `An estimate, from block ${status.height}. ` : ""}It opens here by itself.`}
          after="Waiting for the chain to confirm it. It opens here by itself."
        />
      )}
      <Facts
        facts={{
          "Sealed until": kind === "height" ? `Block ${value}` : unlockTime(Number(value) * 1000),
          "Key held by": holder,
          Network: network?.label ?? `Chain ${lock.chainId}`,
        }}
      />
      {status.state === "sealed" && (
        <>
          {attempt.isSuccess && (
            <Notice tone="danger">Too early. The committee has not released the key.</Notice>
          )}
          <Button icon={LockOpen} busy={attempt.isPending} onClick={() => attempt.mutate()}>
            Try to open it now
          </Button>
        </>
      )}
      {status.state === "unavailable" && (
        <Notice tone="warning">
          The committee is unavailable, and this page keeps trying. {status.reason}
        </Notice>
      )}
      {status.state === "foreign" && (
        <Notice tone="danger">
          This file is sealed to another committee. Open it on the Meterlock instance that it was sealed with.
        </Notice>
      )}
      {status.state === "out" && <Unsealing file={file} signature={status.key} />}
    </>
  );
}

function Unsealing({ file, signature }: { file: File; signature: string }): ReactNode {
  const { data, error } = useFileQuery(() => unseal(file, signature));
  if (error) return <Notice tone="danger">{error.message} Nothing was opened.</Notice>;
  return data ? (
    <OpenedView opened={data} />
  ) : (
    <Notice>The key is out. Checking and opening the file…</Notice>
  );
}
