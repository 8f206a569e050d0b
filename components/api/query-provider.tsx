"use client";

import { MutationCache, QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { useEffect, useState, type ReactNode } from "react";
import { ApiError } from "./api-error";
import { sessionStore } from "./session";
import { ACCOUNT_QUERIES } from "./use-resource";

function createQueryClient(): QueryClient {
  const client: QueryClient = new QueryClient({
    defaultOptions: {
      // "always", because a local instance is within reach while the browser is offline.
      queries: {
        networkMode: "always",
        retry: (failures, error) => failures < 1 && !(error instanceof ApiError && error.status < 500),
      },
      mutations: { networkMode: "always", gcTime: 0 },
    },
    // Every change refreshes what is on screen, so no form needs to know which pages it affects.
    mutationCache: new MutationCache({
      onSettled: () => void client.invalidateQueries({ queryKey: [ACCOUNT_QUERIES] }),
    }),
  });
  return client;
}

export function QueryProvider({ children }: { children: ReactNode }): ReactNode {
  const [client] = useState(createQueryClient);
  useEffect(
    () => sessionStore.subscribe(() => client.removeQueries({ queryKey: [ACCOUNT_QUERIES] })),
    [client],
  );
  return <QueryClientProvider client={client}>{children}</QueryClientProvider>;
}
