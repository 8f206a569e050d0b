import { type Address, isAddressEqual } from "viem";
import type { Chain } from "@/lib/core/chain/chain";
import { type Core, findEvm } from "@/lib/core/core";
import { ApiError } from "@/lib/core/http/errors";
import { requireRail } from "@/lib/core/rails/find-rail";
import { confirmedHeight } from "@/lib/core/watcher/blocks";
import { confidentialAbi } from "@/lib/protocol/confidential/abi";
import {
  type ConfidentialRequestView,
  kindOf,
  outcomeOf,
  reasonOf,
} from "@/lib/protocol/confidential/requests";
import { confidentialTokensOf } from "./tokens";

/** From the contract, at the network's confirmation depth. */
export async function readRequest(
  core: Core,
  network: string,
  id: string,
  named?: Address,
): Promise<ConfidentialRequestView> {
  const { chain, token } = requireToken(core, network, named);
  const missing = new ApiError(404, "not_found", "The token has no confirmed request with that id.");
  if (!/^[1-9]\d{0,18}$/.test(id)) throw missing;
  const contract = { address: token, abi: confidentialAbi } as const;
  const [lastId, { result: request, error }] = await chain.client.multicall({
    multicallAddress: chain.multicall,
    blockNumber: BigInt(await confirmedHeight(chain)),
    contracts: [
      { ...contract, functionName: "lastRequestId" },
      { ...contract, functionName: "getRequest", args: [BigInt(id)] },
    ],
  });
  if (lastId.status === "success" && lastId.result < BigInt(id)) throw missing;
  if (!request) throw error;

  const [kind, outcome] = [kindOf(request.kind), outcomeOf(request.outcome)];
  const ending =
    outcome === "pending" || outcome === "done"
      ? ({ status: outcome, failure: null } as const)
      : ({ status: "failed", failure: outcome } as const);
  return {
    network: chain.network.id,
    token,
    id,
    kind,
    from: request.from,
    to: request.to,
    value: kind === "encrypted" || kind === "viewer" ? null : String(request.value),
    ...ending,
    reason: reasonOf(outcome),
    queuedAt: new Date(request.queuedAt * 1000).toISOString(),
  };
}

function requireToken(core: Core, network: string, named?: Address): { chain: Chain; token: Address } {
  const chain = findEvm(core, requireRail(core, network))?.chain;
  const token =
    chain && confidentialTokensOf(chain.network).find((one) => !named || isAddressEqual(one, named));
  if (chain && token) return { chain, token };
  throw new ApiError(
    404,
    "no_confidential_token",
    `This instance serves no ${named ? "such " : ""}confidential token on that network.`,
  );
}
