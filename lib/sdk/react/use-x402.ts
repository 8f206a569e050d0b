import { useCallback, useRef, useState } from "react";
import {
  decodeReceipt,
  type PaidFetch,
  paymentOf,
  type Receipt,
  type SignedPayment,
  type Spending,
  type X402Client,
  X402Error,
} from "../client";

/** The state of the latest call. `paying` starts once a payment is signed. */
export type X402State = {
  status: "idle" | "loading" | "paying" | "success" | "error";
  error: Error | null;
  receipt: Receipt | null;
  payment: SignedPayment | null;
};

export type UseX402 = X402State & {
  /** The client's `fetch`, which also updates this state. It rejects as that does. */
  fetch: PaidFetch;
  spending: Spending | null;
  reset: () => void;
};

const IDLE: X402State = { status: "idle", error: null, receipt: null, payment: null };

/** It takes a client, not options, because a client that was made anew on a render would have a new budget. */
export function useX402(client: X402Client | null | undefined): UseX402 {
  const [shown, setShown] = useState({ client, state: IDLE });
  const latest = useRef(0);

  const fetch = useCallback<PaidFetch>(
    async (input, init) => {
      const turn = ++latest.current;
      // An overtaken call still renders, since it changes what is spent.
      const show = (state: Partial<X402State>): void => {
        const isLatest = turn === latest.current;
        setShown((before) => (isLatest ? { client, state: { ...IDLE, ...state } } : { ...before }));
      };
      show(init?.payment ? { status: "paying", payment: init.payment } : { status: "loading" });
      try {
        if (!client)
          throw new X402Error("INVALID_OPTIONS", "There is no client yet. Connect a wallet first.");
        const response = await client.fetch(input, {
          ...init,
          onSigned: (payment) => {
            show({ status: "paying", payment });
            return init?.onSigned?.(payment);
          },
        });
        show({ status: "success", receipt: decodeReceipt(response), payment: paymentOf(response) ?? null });
        return response;
      } catch (error) {
        const payment = error instanceof X402Error ? error.payment : undefined;
        show({ status: "error", error: error as Error, payment: payment ?? null });
        throw error;
      }
    },
    [client],
  );

  const reset = useCallback(() => {
    latest.current++;
    setShown({ client, state: IDLE });
  }, [client]);

  return {
    ...(shown.client === client ? shown.state : IDLE),
    fetch,
    reset,
    spending: client?.spending() ?? null,
  };
}
