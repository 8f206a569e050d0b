import { accountKey, instanceKey } from "@/lib/protocol/stellar/ledger-keys";
import type { StellarNetwork } from "@/lib/protocol/stellar/networks";
import type { Node } from "./node";

/** What is wrong with USDC on the node's network, if anything. A reset of the test network removes it for a while. */
export async function assetProblem(node: Node, { usdc }: StellarNetwork): Promise<string | undefined> {
  const { code, issuer, contract } = usdc;
  const keys = [instanceKey(contract), ...(issuer ? [accountKey(issuer)] : [])];
  const snapshot = await node.entries(keys);
  if (issuer && !snapshot.get(accountKey(issuer))) return `${code}'s issuer, ${issuer}, has no account.`;
  const executable = snapshot.get(instanceKey(contract))?.data.contractData().val().instance().executable();
  return executable?.switch().name === "contractExecutableStellarAsset"
    ? undefined
    : `${code} has no asset contract at ${contract}.`;
}
