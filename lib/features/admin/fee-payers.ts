import type { Core } from "@/lib/core/core";
import type { FeePayerView } from "./views";

export function readFeePayers({ stations }: Core): Promise<FeePayerView[]> {
  return Promise.all(
    stations.map(async ({ rail, feeFunds }) => {
      const read = await feeFunds().catch(() => null);
      return {
        network: rail.network.id,
        address: read?.address ?? rail.signers[0] ?? "",
        funds: read && { balance: String(read.balance), symbol: read.symbol, decimals: read.decimals },
      };
    }),
  );
}
