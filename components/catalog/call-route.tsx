import { useState, type ReactNode } from "react";
import { curlLine } from "@/components/api/curl";
import { useInstance } from "@/components/api/instance";
import { meteredUrl } from "@/components/api/paid-call";
import { exampleRequest } from "@/components/apis/example-call";
import { Address } from "@/components/ui/address";
import { CodeLine } from "@/components/ui/code-line";
import { dollars } from "@/components/ui/money";
import { exactTime } from "@/components/ui/relative-time";
import { TextField } from "@/components/ui/text-field";
import { toDecimal } from "@/components/ui/typed-amount";
import type { CatalogEntryView, EndpointView } from "@/lib/features/paywall/views";
import { familyOf, type RailFamily } from "@/lib/protocol/rail-family";

const SIGNERS: Record<RailFamily, string> = {
  evm: "privateKey",
  solana: "solana: solanaSigner(secretKey)",
  stellar: "stellar: stellarSigner(secretKey)",
};

function termsOf({ scheme, usdPerUnit, usdPerOutputUnit, subscription, embargoUntil }: EndpointView): string {
  return [
    scheme === "upto" && "You sign for the most, and are charged for what the call used.",
    usdPerUnit !== undefined && `A unit costs ${dollars(usdPerUnit)}.`,
    usdPerOutputUnit !== undefined && `A unit of output costs ${dollars(usdPerOutputUnit)}.`,
    subscription && "You pay once, and then sign in with the same wallet.",
    subscription?.plan && `That opens every route of the plan “${subscription.plan}”.`,
    embargoUntil && `Answers are sealed until ${exactTime(embargoUntil)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** The ways to call one route: in the browser, with a metered key, and from code. */
export function CallRoute({ api, endpoint }: { api: CatalogEntryView; endpoint: EndpointView }): ReactNode {
  const { origin } = useInstance();
  const example = exampleRequest(endpoint);
  const [path, setPath] = useState(example.path);
  const { method } = example;
  const url = `${api.url}/${path.trim().replace(/^\//, "")}`;
  const paid = endpoint.usdPrice > 0;
  const terms = termsOf(endpoint);
  const init = method === "GET" ? "" : `, { method: "${method}" }`;
  const options = `{ ${SIGNERS[familyOf(api.network)]}, gateway: ${JSON.stringify(origin)}, maxPerPaymentUsd: "${toDecimal(endpoint.usdPrice)}" }`;
  return (
    <>
      {terms && <p className="wrap-anywhere">{terms}</p>}
      {example.path !== endpoint.path && (
        <TextField code label="Path" hint="Put in your own values." value={path} onChange={setPath} />
      )}
      {paid ? (
        <>
          <CodeLine
            label="With a metered key"
            text={curlLine({ method, url: meteredUrl(origin, url), apiKey: "YOUR_KEY" })}
          />
          <CodeLine
            label="With meterlock/client"
            text={`await createX402Client(${options}).fetch(${JSON.stringify(url)}${init})`}
          />
        </>
      ) : (
        <CodeLine label="With curl" text={curlLine({ method, url })} />
      )}
      <div className="flex flex-wrap items-center justify-between gap-x-6 gap-y-2 empty:hidden">
        {/* Not a Next link, whose prefetch would use up a free call. */}
        {method === "GET" && (
          <a href={url} rel="nofollow" className="link">
            {paid ? "Pay in the browser" : "Open in the browser"}
          </a>
        )}
        {api.offerSigner && (
          <p className="text-muted">
            Offers are signed by <Address value={api.offerSigner} what="the signer’s address" />
          </p>
        )}
      </div>
    </>
  );
}
