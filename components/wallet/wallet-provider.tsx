import { useState, type ReactNode } from "react";
import { WagmiProvider } from "wagmi";
import { useInstance } from "@/components/api/instance";
import { createWagmiConfig } from "./wagmi-config";

export function WalletProvider({ children }: { children: ReactNode }): ReactNode {
  const instance = useInstance();
  const [config] = useState(() => createWagmiConfig(instance));
  return <WagmiProvider config={config}>{children}</WagmiProvider>;
}
