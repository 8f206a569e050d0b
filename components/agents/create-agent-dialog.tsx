import { useQuery } from "@tanstack/react-query";
import { useEffect, useState, type ReactNode } from "react";
import { useConfig } from "wagmi";
import { Address } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Notice } from "@/components/ui/notice";
import { describeWalletError } from "@/components/wallet/wallet-error";
import { LinkAgentDialog } from "./link-agent-dialog";
import { NewAgentForm } from "./new-agent-form";
import { findAgentId } from "./register-agent";
import { RegistrationSteps } from "./registration-steps";
import type { Registration, SavedRegistration } from "./use-saved-registration";

/** Registers an agent, or resumes the saved one, and goes on to give it a key. */
export function CreateAgentDialog({
  saved,
  onClose,
}: {
  saved: SavedRegistration;
  onClose: () => void;
}): ReactNode {
  const { registration, save } = saved;
  const [linked, setLinked] = useState<Registration>();
  const [asking, setAsking] = useState(registration === null);

  const created = linked ?? (registration?.agentId ? registration : undefined);
  if (created) {
    const forget = (): void => {
      setLinked(created);
      save(null);
    };
    return <LinkAgentDialog created={created} onLinked={forget} onClose={onClose} />;
  }

  function startOver(): void {
    save(null);
    setAsking(true);
  }

  return (
    <Dialog
      title="Create an agent"
      description="Your wallet registers an ERC-8004 identity, a token that you own. Then you give it a key."
      onClose={onClose}
    >
      {registration && (registration.hash || !asking) ? (
        <AwaitAgentId registration={registration} save={save} onStartOver={startOver} />
      ) : (
        <NewAgentForm save={save} onClose={onClose} />
      )}
    </Dialog>
  );
}

type AwaitAgentIdProps = {
  registration: Registration;
  save: SavedRegistration["save"];
  onStartOver: () => void;
};

function AwaitAgentId({ registration, save, onStartOver }: AwaitAgentIdProps): ReactNode {
  const config = useConfig();
  const { hash, network } = registration;
  const {
    data: agentId,
    error,
    refetch,
  } = useQuery({
    queryKey: ["registration", registration],
    queryFn: () => findAgentId(config, registration),
    refetchInterval: hash ? false : 2_000,
  });
  useEffect(() => {
    if (agentId) save({ ...registration, agentId });
  }, [agentId, registration, save]);

  const detail = hash ? (
    <Address value={hash} what="transaction hash" />
  ) : (
    "This page lost touch with your wallet’s prompt. Confirm it if it is still open, and the agent shows here. If you declined, start over."
  );
  return (
    <>
      <RegistrationSteps
        network={network}
        at={hash ? "confirm" : "send"}
        failed={error !== null}
        detail={detail}
      />
      {error && <Notice tone="danger">{describeWalletError(error)}</Notice>}
      {(error || !hash) && (
        <div className="flex justify-end gap-2">
          {error && <Button onClick={() => void refetch()}>Check again</Button>}
          <Button onClick={onStartOver}>Start over</Button>
        </div>
      )}
    </>
  );
}
