import { useMutation, useQuery, useQueryClient } from "@tanstack/react-query";
import { useState } from "react";
import { readApiError } from "@/components/api/api-error";
import { demoQuery } from "@/components/api/demo";
import { makePaidCall, pathOf, readPaymentHeader, type PaidCall } from "@/components/api/paid-call";
import { reach } from "@/components/api/request";
import type { DemoView } from "@/lib/features/demo/views";

export type Offer = { network: string; amount: string; asset: string; payTo: string };

export type LiveCallState = {
  demo: DemoView | undefined;
  offer: Offer | undefined;
  paid: PaidCall | undefined;
  error: Error | null;
  running: boolean;
  run: () => void;
};

async function fetchOffer(paywallUrl: string): Promise<Offer> {
  const response = await reach(pathOf(paywallUrl), { headers: { Accept: "application/json" } });
  type Entry = Offer & { extra?: { bridge?: unknown } };
  const accepts = readPaymentHeader<{ accepts: Entry[] }>(response, "PAYMENT-REQUIRED")?.accepts;
  const offer = accepts?.find(({ extra }) => !extra?.bridge);
  if (!offer) throw await readApiError(response);
  return offer;
}

/** Calls the demo API twice: unpaid for its offer, then through the metered proxy, which pays. */
export function useLiveCall(): LiveCallState {
  const client = useQueryClient();
  const demo = useQuery(demoQuery);
  const [offer, setOffer] = useState<Offer>();

  async function call(): Promise<PaidCall> {
    setOffer(undefined);
    // Asking again renews the demo key if it was revoked or emptied in the dashboard.
    const { paywallUrl, meteredUrl, apiKey } = await client.fetchQuery(demoQuery);
    setOffer(await fetchOffer(paywallUrl));
    const paid = await makePaidCall({ url: meteredUrl, apiKey });
    if (paid.status >= 400) throw new Error(`The demo API answered ${paid.status}: ${paid.body}`);
    return paid;
  }

  const { data: paid, error, isPending, mutate } = useMutation({ mutationFn: call });
  return {
    demo: demo.data,
    offer,
    paid,
    error: error ?? demo.error,
    running: isPending,
    run: () => mutate(),
  };
}
