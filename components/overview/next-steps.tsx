import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { resourceQuery, useResource } from "@/components/api/use-resource";
import { keyPath, useKeys } from "@/components/keys/use-keys";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Timeline, type Step } from "@/components/ui/timeline";
import type { BalanceView, MeteredKeyView } from "@/lib/features/metered/views";

type Task = { title: string; text: string; done: boolean; href: string; action: string };

type StepsProps = { hasApi: boolean; keys: MeteredKeyView[]; funded: boolean };

/** What is left to do on each side, for as long as anything is. */
export function NextSteps(): ReactNode {
  const apis = useResource<{ apis: unknown[] }>("/v1/apis?limit=1").data?.apis;
  const keys = useKeys().data?.filter(({ status }) => status !== "revoked");
  // The steps lead to the newest key, and its balance matters only until the first payment.
  const unused = keys?.every(({ spentUsd }) => spentUsd === 0) ? keys[0] : undefined;
  const balance = useQuery({
    ...resourceQuery<BalanceView>(`${keyPath(unused?.id ?? "")}/balance`),
    enabled: unused !== undefined,
  });
  if (!apis || !keys || balance.isLoading) return null;
  return <Steps hasApi={apis.length > 0} keys={keys} funded={Boolean(balance.data?.totalBalance)} />;
}

function Steps({ hasApi, keys, funded }: StepsProps): ReactNode {
  const { local } = useInstance();
  const keyPage = `/dashboard/keys/${keys[0]?.id}`;
  const hasPaid = keys.some(({ spentUsd }) => spentUsd > 0);
  const buying: Task[] = [
    {
      title: "Create a key",
      text: "It comes with a wallet of its own.",
      done: keys.length > 0,
      href: "/dashboard/keys?dialog=new",
      action: "Create a key",
    },
    {
      title: "Fund it",
      text: local ? "One click adds test money." : "Send USDC to its deposit address.",
      done: keys.length > 0 && (funded || hasPaid),
      href: keyPage,
      action: "Add funds",
    },
    {
      title: "Make a paid call",
      text: "From the key’s page, or with one curl line.",
      done: hasPaid,
      href: keyPage,
      action: "Make a test call",
    },
    {
      title: "Set a limit",
      text: "Cap what the key spends per payment or per period.",
      done: keys.some((key) => key.maxPerPeriodUsd !== null || key.maxPerTransactionUsd !== null),
      href: "/dashboard/limits",
      action: "Set a limit",
    },
  ];
  const next = buying.find(({ done }) => !done);
  return (
    <div className="grid grid-cols-1 items-start gap-5 empty:hidden md:auto-cols-fr md:grid-flow-col md:grid-cols-none">
      {next && (
        <Card title="Pay for an API" description="From nothing to a paid call in about a minute.">
          <Timeline label="Next steps" steps={buying.map((task) => toStep(task, task === next))} />
        </Card>
      )}
      {!hasApi && (
        <Card title="Sell an API" description="Your code stays as it is.">
          <p className="text-[13px] text-muted">
            Give Meterlock your API’s URL and a price for each route. You get a URL that charges for every
            call, and payments go straight to your wallet.
            {local && " There is a demo API to try it on."}
          </p>
          <ButtonLink href="/dashboard/apis/new" className="self-start">
            List an API
          </ButtonLink>
        </Card>
      )}
    </div>
  );
}

function toStep({ title, text, done, href, action }: Task, isNext: boolean): Step {
  const detail = !done && (
    <>
      <p>{text}</p>
      {isNext && (
        <ButtonLink href={href} variant="primary" className="mt-2.5">
          {action}
        </ButtonLink>
      )}
    </>
  );
  return { title, state: done ? "done" : "waiting", detail };
}
