import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { createContext, use, type ReactNode } from "react";
import { SkeletonRows } from "@/components/ui/skeleton";
import { ErrorState } from "@/components/ui/states";
import type { AnyNetworkView, InstanceView, NetworkView } from "@/lib/features/instance/views";
import { requestPublic } from "./request";

/** `networks` are the EVM ones, which a signed-in wallet can use. */
export type Instance = InstanceView & {
  networks: [NetworkView, ...NetworkView[]];
  allNetworks: AnyNetworkView[];
};

const InstanceContext = createContext<Instance | null>(null);

async function fetchInstance(): Promise<Instance> {
  const [instance, { networks }] = await Promise.all([
    requestPublic<InstanceView>("GET", "/v1/instance"),
    requestPublic<{ networks: AnyNetworkView[] }>("GET", "/v1/networks"),
  ]);
  const evm = networks.filter((network) => network.family === "evm") as Instance["networks"];
  return { ...instance, networks: evm, allNetworks: networks };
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
export function networkLabel(networks: AnyNetworkView[], idOrName: string): string {
  return networks.find(({ id, name }) => id === idOrName || name === idOrName)?.label ?? idOrName;
}

export function NetworkName({ network }: { network: string }): ReactNode {
  return networkLabel(useInstance().allNetworks, network);
}
