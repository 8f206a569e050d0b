import type { Config } from "wagmi";
import { getConnection, switchChain } from "wagmi/actions";
import type { NetworkView } from "@/lib/features/instance/views";
import { describeWalletError } from "./wallet-error";

/** Puts the wallet on a network. A wallet that does not know the network is asked to add it. */
export async function switchNetwork(config: Config, { chainId, label, rpcUrl }: NetworkView): Promise<void> {
  if (getConnection(config).chainId === chainId) return;
  await switchChain(config, { chainId }).catch((error: Error) => {
    const remedy = rpcUrl ? "" : ` If it lacks that network (chain ${chainId}), add it there first.`;
    // With the wallet's error as its cause, this would be described as a bare rejection.
    throw new Error(`Your wallet did not switch to ${label}. ${describeWalletError(error)}${remedy}`);
  });
}
