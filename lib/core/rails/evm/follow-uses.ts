import { type Address, type Hex, pad, type RpcLog } from "viem";
import { collectorAbi } from "@/lib/protocol/eip2612";
import { oncePer } from "../../async/memoize";
import { readContracts } from "../../chain/read-contracts";
import { allTokens } from "../../config/config";
import { confirmedHeight } from "../../watcher/blocks";
import { type LogFilter, readLogs } from "../../watcher/read-logs";
import type { AuthorizationId, Rail, Use } from "../rail";
import type { Parts } from "./authorize";
import { parsePermitName } from "./permit";
import { isNonceSpent } from "./permit2/nonce-bit";
import { decodePermit2Uses, SETTLED_EVENTS } from "./permit2/permit2-uses";
import { parsePermit2Name, proxyFor } from "./permit2/read-permit2";
import { AUTHORIZATION_CANCELED, AUTHORIZATION_USED, decodeUses, PERMIT_COLLECTED, TRANSFER } from "./uses";

const EVENTS = [AUTHORIZATION_USED, AUTHORIZATION_CANCELED, TRANSFER, PERMIT_COLLECTED, ...SETTLED_EVENTS];

/** The part of a rail that learns from the chain which authorizations were used. */
export function followUses(parts: Parts): Pick<Rail, "listen" | "findUse" | "usesBetween"> {
  const { chain, watcher } = parts;
  const { network } = chain;
  const { permitCollector } = network.contracts;
  const contracts = [permitCollector, proxyFor(network, "exact"), proxyFor(network, "upto")].flatMap(
    (address) => address ?? [],
  );
  const filter: LogFilter = {
    address: [...allTokens(network).map((token) => token.address), ...contracts],
    topics: [EVENTS],
  };
  // Every listener is handed the same logs.
  const usesIn = oncePer(async (logs: RpcLog[]): Promise<Use[]> => [
    ...decodeUses(logs, permitCollector),
    ...(await decodePermit2Uses(chain, logs)),
  ]);

  return {
    listen: ({ confirmed, rewind }) =>
      watcher.subscribe({
        logs: { filter, apply: async (tx, logs, block) => confirmed(tx, await usesIn(logs), block) },
        rewind,
      }),
    findUse: async (id, block) => {
      if (!(await isUsed(parts, id))) return "unused";
      const { asset, payer, nonce } = id;
      const permit2Nonce = parsePermit2Name(nonce);
      const height = await confirmedHeight(chain);
      // The proxies' events do not name the payer.
      const wanted =
        permit2Nonce === undefined ? { ...filter, topics: [EVENTS, pad(payer as Address)] } : filter;
      const uses = await usesIn(await readLogs(chain, wanted, block + 1, height));
      const use = uses.find(
        (found) => found.nonce === nonce && found.asset === asset && found.payer === payer,
      );
      if (use || permit2Nonce === undefined) return use ?? "unconfirmed";
      if (!(await isNonceSpent(chain, payer as Address, permit2Nonce, BigInt(height)))) return "unconfirmed";
      return { asset, payer, nonce, transaction: "", block: height, transfer: null, opaque: true };
    },
    usesBetween: async (from, to) => usesIn(await readLogs(chain, filter, from, to)),
  };
}

async function isUsed({ chain, readState }: Parts, id: AuthorizationId): Promise<boolean> {
  const [token, payer] = [id.asset as Address, id.payer as Address];
  const permit2Nonce = parsePermit2Name(id.nonce);
  if (permit2Nonce !== undefined) return isNonceSpent(chain, payer, permit2Nonce);
  const permit = parsePermitName(id.nonce);
  if (!permit) {
    const known = allTokens(chain.network).find(({ address }) => address === token);
    return (
      known?.signatures.includes("eip3009") !== false &&
      (await readState({ token, payer, nonce: id.nonce as Hex })).used
    );
  }
  const { permitCollector } = chain.network.contracts;
  if (!permitCollector) return false;
  const [digest] = await readContracts(chain, [
    {
      address: permitCollector,
      abi: collectorAbi,
      functionName: "collected",
      args: [token, payer, permit.nonce],
    },
  ]);
  return digest === permit.digest;
}
