import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { isHash, type Hex } from "viem";
import { useConfig } from "wagmi";
import { Address } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Form } from "@/components/ui/form";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import { describeWalletError } from "@/components/wallet/wallet-error";
import type { NetworkView } from "@/lib/features/instance/views";
import { readSighting } from "./read-sighting";
import { RevealView } from "./reveal-view";

const FOLLOW_MS = 1_000;

type WatchCardProps = { network: NetworkView; hash: string; onChoose: (hash: string) => void };

/** On a phone the card is below the form, where a transfer would be revealed unseen. */
function bringIntoView(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: "center" });
}

export function WatchCard({ network, hash, onChoose }: WatchCardProps): ReactNode {
  if (!isHash(hash)) {
    return (
      <Card
        title="What observers see"
        description="Nothing to watch yet. Send a transfer above, or look up anyone’s by its hash."
      >
        <LookUp onChoose={onChoose} />
      </Card>
    );
  }
  return (
    <Card
      title="What observers see"
      description={
        <span key={hash} ref={bringIntoView}>
          Read from the node, as anyone could: <Address value={hash} what="transaction hash" />
        </span>
      }
      actions={
        <Button size="sm" onClick={() => onChoose("")}>
          Watch another
        </Button>
      }
    >
      <Watch network={network} hash={hash} />
    </Card>
  );
}

function LookUp({ onChoose }: { onChoose: (hash: string) => void }): ReactNode {
  const form = useForm({
    initial: { hash: "" },
    check: ({ hash }) => ({ hash: isHash(hash.trim()) ? undefined : "A hash is 0x and 64 hex digits" }),
    send: async ({ hash }) => onChoose(hash.trim()),
  });
  return (
    <Form form={form} submitLabel="Look up">
      <TextField code label="Transaction hash" placeholder="0x…" {...form.field("hash")} />
    </Form>
  );
}

function Watch({ network, hash }: { network: NetworkView; hash: Hex }): ReactNode {
  const client = useConfig().getClient({ chainId: network.chainId });
  const query = useQuery({
    queryKey: ["encrypted-transaction", network.chainId, hash],
    queryFn: () =>
      readSighting(client, hash).catch((cause: Error) => {
        throw new Error(describeWalletError(cause), { cause });
      }),
    refetchInterval: ({ state: { data } }) =>
      data === "clear" || (typeof data === "object" && data.ending) ? false : FOLLOW_MS,
  });
  return (
    <Loaded query={query}>
      {(sighting) => {
        if (sighting === "clear") return <Notice>This transaction was not encrypted.</Notice>;
        if (sighting !== "unknown") return <RevealView network={network} transaction={sighting} />;
        return (
          <Notice>
            {network.label} does not know this transaction yet. If your wallet sped it up or cancelled it,
            look up the new hash.
          </Notice>
        );
      }}
    </Loaded>
  );
}
