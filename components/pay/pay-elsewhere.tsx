import type { ReactNode } from "react";
import { curlLine } from "@/components/api/curl";
import { useInstance } from "@/components/api/instance";
import { meteredUrl } from "@/components/api/paid-call";
import { CodeLine } from "@/components/ui/code-line";
import { Notice } from "@/components/ui/notice";
import type { Quote } from "./quote";

/** How to pay on a network where this page cannot. */
export function PayElsewhere({ quote: { network, token, call } }: { quote: Quote }): ReactNode {
  const { origin } = useInstance();
  const url = meteredUrl(origin, origin + call.path);
  const stellar = network.family === "stellar";
  return (
    <>
      <Notice>
        {stellar
          ? "This page cannot use a Stellar wallet."
          : `This instance publishes no node for ${network.label}, so this page cannot pay there.`}{" "}
        Call the link with an x402 client, such as <code>meterlock/client</code> or{" "}
        <code>{stellar ? "@x402/stellar" : "@x402/svm"}</code>, or with a{" "}
        <a href="/dashboard/keys" className="underline">
          metered key
        </a>{" "}
        that holds {token.symbol} on {network.label}.
      </Notice>
      <CodeLine
        label="With a metered key"
        text={curlLine({ method: call.method, url, apiKey: "YOUR_KEY" })}
      />
    </>
  );
}
