"use client";

import { ArrowRight } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { useInstanceQuery } from "@/components/api/instance";
import { PublicFrame } from "@/components/shell/public-frame";
import { ButtonLink } from "@/components/ui/button";
import { Loaded } from "@/components/ui/loaded";
import { InstanceCard } from "./instance-card";
import { LiveCall } from "./live-call";
import { Roles } from "./roles";
import { Trust } from "./trust";

export function HomePage(): ReactNode {
  const instance = useInstanceQuery();
  return (
    <PublicFrame actions={<ButtonLink href="/dashboard">Dashboard</ButtonLink>}>
      <div className="grid grid-cols-1 items-start gap-10 pt-8 pb-16 lg:grid-cols-2 lg:gap-16 lg:pt-16 lg:pb-20">
        <div className="lg:pt-10">
          <div aria-hidden className="ticks flex h-5 w-40 bg-edge">
            <span className="w-25 bg-accent" />
            <span className="w-5 bg-held" />
          </div>
          <h1 className="mt-6 text-4xl/[1.08] font-semibold tracking-[-0.035em] sm:text-[3.25rem]/[1.05]">
            Charge by the call.
            <span className="block text-accent">Spend to a limit.</span>
          </h1>
          <p className="mt-5 max-w-md text-base/7 text-muted">
            Meterlock is an x402 payments gateway that you host yourself. Put a price in USDC on any HTTP API,
            or call paid APIs with a plain key that cannot overspend.
          </p>
          <div className="mt-8 flex flex-wrap gap-3">
            <ButtonLink href="/dashboard/apis/new" variant="primary" size="lg">
              Sell an API
              <ArrowRight className="size-4" />
            </ButtonLink>
            <ButtonLink href="/dashboard/keys" size="lg">
              Get a key
            </ButtonLink>
          </div>
          <p className="mt-5 text-muted">
            Or browse the{" "}
            <Link href="/catalog" className="link">
              catalogue
            </Link>{" "}
            and the{" "}
            <Link href="/reference" className="link">
              API reference
            </Link>
            .
          </p>
        </div>
        <div className="flex flex-col gap-3 lg:min-h-112">
          <Loaded query={instance}>
            {(loaded) => (loaded.local ? <LiveCall instance={loaded} /> : <InstanceCard instance={loaded} />)}
          </Loaded>
        </div>
      </div>
      <Roles />
      <Trust />
    </PublicFrame>
  );
}
