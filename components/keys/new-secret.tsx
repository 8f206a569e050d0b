import type { ReactNode } from "react";
import { curlLine } from "@/components/api/curl";
import { useInstance } from "@/components/api/instance";
import { meteredUrl } from "@/components/api/paid-call";
import { CodeLine } from "@/components/ui/code-line";
import { Notice } from "@/components/ui/notice";
import type { ExampleCall } from "@/components/apis/example-call";

/** A key's secret, on the one occasion that it is shown. */
export function NewSecret({ apiKey, example }: { apiKey: string; example?: ExampleCall }): ReactNode {
  const { origin } = useInstance();
  const { method, url } = example ?? { method: "GET", url: "PAID_URL" };
  return (
    <>
      <Notice tone="warning">
        This is the only time the secret is shown. Whoever has it can spend from this key.
      </Notice>
      <CodeLine label="Secret key" text={apiKey} />
      <CodeLine
        label="A paid call with it"
        text={curlLine({ method, url: meteredUrl(origin, url), apiKey })}
      />
    </>
  );
}
