import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { Card } from "@/components/ui/card";
import { CodeLine } from "@/components/ui/code-line";

/** The consent flow, from the agent's side. */
export function AskForKeyCard(): ReactNode {
  const consent = `${useInstance().origin}/agent-keys/consent`;
  const post = (route: string, body: object): string =>
    `curl ${consent}/${route} -H 'Content-Type: application/json' -d '${JSON.stringify(body)}'`;
  return (
    <Card
      title="An agent without a browser"
      description="It asks for a key itself and sends you a link, where you set its budget. It needs an Ethereum key pair, but no token and no funds."
    >
      <CodeLine
        label="1. It asks, and sends you the authorizeUrl in the answer"
        text={post("initiate", { agentPubKey: "AGENT_ADDRESS", agentName: "Researcher" })}
      />
      <CodeLine
        label="2. It polls until you approve, and gets a retrieveNonce"
        text={`curl ${consent}/status/CONSENT_TOKEN`}
      />
      <CodeLine
        label="3. It signs that nonce with personal_sign, and gets its key once"
        text={post("retrieve", { consentToken: "CONSENT_TOKEN", signature: "SIGNATURE" })}
      />
    </Card>
  );
}
