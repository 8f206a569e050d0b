import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { createContext, use, type ReactNode } from "react";
import { SkeletonRows } from "@/components/ui/skeleton";
import { ErrorState } from "@/components/ui/states";
import type { InstanceView, NetworkView } from "@/lib/features/instance/views";
import { requestPublic } from "./request";

export type Instance = InstanceView & { networks: [NetworkView, ...NetworkView[]] };

const InstanceContext = createContext<Instance | null>(null);

async function fetchInstance(): Promise<Instance> {
  const [instance, { networks }] = await Promise.all([
    requestPublic<InstanceView>("GET", "/v1/instance"),
    requestPublic<Pick<Instance, "networks">>("GET", "/v1/networks"),
  ]);
  return { ...instance, networks };
}

export function useInstanceQuery(): UseQueryResult<Instance> {
  return useQuery({ queryKey: ["instance"], queryFn: fetchInstance, staleTime: Infinity });
}

/** Holds back a whole page until the instance's origin and networks are known. */
export function InstanceProvider({ children }: { children: ReactNode }): ReactNode {
  const { data, error, refetch } = useInstanceQuery();
  if (data) return <InstanceContext value={data}>{children}</InstanceContext>;
  return (
    <main className="mx-auto max-w-md px-6 pt-32">
      {error ? <ErrorState wholePage error={error} onRetry={() => void refetch()} /> : <SkeletonRows />}
    </main>
  );
}

export function useInstance(): Instance {
  const instance = use(InstanceContext);
  if (!instance) throw new Error("useInstance needs an <InstanceProvider> above it");
  return instance;
}

/** Takes a CAIP-2 id or an x402 v1 name. A network that is no longer configured keeps its raw name. */
export function networkLabel(networks: NetworkView[], idOrName: string): string {
  return networks.find(({ id, name }) => id === idOrName || name === idOrName)?.label ?? idOrName;
}

export function NetworkName({ network }: { network: string }): ReactNode {
  return networkLabel(useInstance().networks, network);
}
