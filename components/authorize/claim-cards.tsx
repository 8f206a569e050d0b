import type { ReactNode } from "react";
import { NetworkName } from "@/components/api/instance";
import { Address } from "@/components/ui/address";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import type { Tone } from "@/components/ui/tone";
import type { ConsentView } from "@/lib/features/agents/views";

const OWNERSHIP: Record<ConsentView["ownership"]["heldBy"], { tone: Tone; text: string }> = {
  you: {
    tone: "neutral",
    text: "You own the token that it names. Anyone can name it, so that does not show who is asking. The key stops if the token changes hands.",
  },
  agent: {
    tone: "success",
    text: "The signing address owns the token that it names. The key stops if the token changes hands.",
  },
  someone_else: {
    tone: "danger",
    text: "The token that it names belongs to neither you nor the agent, so this request cannot be approved.",
  },
  unknown: { tone: "warning", text: "Its token could not be verified, so the key is tied to none." },
  unclaimed: { tone: "neutral", text: "It names no token, so the key is tied to none." },
};

export function ClaimsCard({ consent: { claims } }: { consent: ConsentView }): ReactNode {
  const { agentName, label, agentId, contractAddress, network } = claims;
  return (
    <Card
      title={
        <>
          What it claims <Badge tone="warning">Not checked</Badge>
        </>
      }
      description="The agent’s own words. Anyone can write anything here."
      className="border-dashed border-edge bg-canvas! shadow-none"
    >
      <Facts
        facts={{
          Name: agentName ? (
            <q>
              <bdi>{agentName}</bdi>
            </q>
          ) : (
            "None given"
          ),
          Label: label ? (
            <q>
              <bdi>{label}</bdi>
            </q>
          ) : null,
          "Agent id": agentId ?? "None given",
          Contract: contractAddress && <Address value={contractAddress} what="contract" />,
          Network: network && <NetworkName network={network} />,
        }}
      />
    </Card>
  );
}

export function VerifiedCard({ consent: { agentPubKey, ownership } }: { consent: ConsentView }): ReactNode {
  const { tone, text } = OWNERSHIP[ownership.heldBy];
  return (
    <Card
      title="What is verified"
      description="Only the holder of this address can retrieve the key. Compare it with your agent’s."
    >
      <Facts
        facts={{
          "Signing address": <code className="text-xs break-all">{agentPubKey}</code>,
          "Token’s owner on chain": ownership.owner && <Address value={ownership.owner} what="owner" />,
        }}
      />
      <Notice tone={tone}>
        {text} {ownership.problem}
      </Notice>
    </Card>
  );
}
