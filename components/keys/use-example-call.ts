import { useQuery } from "@tanstack/react-query";
import { demoQuery } from "@/components/api/demo";
import { useInstance } from "@/components/api/instance";
import { exampleCall, type ExampleCall } from "@/components/apis/example-call";
import { useApis } from "@/components/apis/use-apis";

/** Something to try a key on: the account's own API, else the demo API, else nothing. */
export function useExampleCall(): ExampleCall | undefined {
  const { local } = useInstance();
  const apis = useApis();
  const own = apis.data?.[0];
  const { data: demo } = useQuery({ ...demoQuery, enabled: local && !apis.isPending && !own });
  if (own) return exampleCall(own);
  return demo && { method: "GET", url: demo.paywallUrl };
}
