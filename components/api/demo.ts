import { queryOptions } from "@tanstack/react-query";
import type { DemoView } from "@/lib/features/demo/views";
import { requestPublic } from "./request";

export function fetchDemo(): Promise<DemoView> {
  return requestPublic<DemoView>("GET", "/v1/demo");
}

/** Only the local mode has a demo. */
export const demoQuery = queryOptions({
  queryKey: ["demo"],
  queryFn: fetchDemo,
  refetchOnWindowFocus: false,
});
