"use client";

import { clsx } from "clsx";
import type { ReactNode } from "react";
import { InstanceProvider } from "@/components/api/instance";
import { PublicFrame } from "@/components/shell/public-frame";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { WalletProvider } from "@/components/wallet/wallet-provider";
import { AboutPaying } from "./about-paying";
import { Checkout } from "./checkout";
import type { PurchaseState } from "./purchase";
import { chargesByUse, priceOf, type Quote } from "./quote";
import { usePurchase } from "./use-purchase";

/** The server answers a browser with this page at the paid URL itself, so the address bar says what is bought. */
export function PayPage(): ReactNode {
  return (
    <InstanceProvider>
      <WalletProvider>
        <PublicFrame>
          <ForAddress />
        </PublicFrame>
      </WalletProvider>
    </InstanceProvider>
  );
}

function ForAddress(): ReactNode {
  const { pathname, search } = window.location;
  return pathname.startsWith("/relay/") ? <Buy path={pathname + search} /> : <AboutPaying />;
}

function quoteOf(state: PurchaseState): Quote | null {
  if ("quote" in state) return state.quote;
  return "payment" in state ? state.payment.quote : null;
}

function Buy({ path }: { path: string }): ReactNode {
  const call = { method: "GET", path };
  const purchase = usePurchase(path, call);
  const { step } = purchase.state;
  const quote = quoteOf(purchase.state);
  const { serviceName, description } = quote?.offer.resource ?? {};
  return (
    <div
      className={clsx(
        "mx-auto flex flex-col gap-5 pt-4 sm:pt-10",
        step === "answered" ? "max-w-3xl" : "max-w-md",
      )}
    >
      <div className="text-center wrap-anywhere">
        <h1 className="text-2xl font-semibold tracking-tight">{serviceName ?? "Paid link"}</h1>
        {description !== serviceName && <p className="mt-1 text-muted">{description}</p>}
        <p className="mt-1 font-mono text-xs text-muted">{path.replace(/^\/relay\/[^/]*/, "")}</p>
      </div>
      <Card>
        {quote && step !== "answered" && (
          <p className="py-1 text-center text-4xl font-semibold tracking-tight wrap-anywhere tabular-nums">
            {chargesByUse(quote) && (
              <span className="text-lg font-medium tracking-normal text-muted">Up to </span>
            )}
            {priceOf(quote)}
          </p>
        )}
        <Checkout purchase={purchase} />
        {step === "unreachable" && <Button onClick={() => purchase.ask(call)}>Try again</Button>}
      </Card>
      <p className="text-center text-xs text-balance text-muted">
        The name and the content are the seller’s. The money goes to them, through a swap if you pay with
        another token.
      </p>
    </div>
  );
}
