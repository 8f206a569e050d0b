import { type Address, type Hex, isAddressEqual, pad, type RpcLog } from "viem";
import { collectorAbi } from "@/lib/protocol/eip2612";
import { oncePer } from "../../async/memoize";
import { heightRead } from "../../chain/family";
import { readContracts } from "../../chain/read-contracts";
import { allTokens } from "../../config/config";
import { confirmedHeight } from "../../watcher/blocks";
import { type LogFilter, readLogs } from "../../watcher/read-logs";
import type { AuthorizationId, Rail, Use } from "../rail";
import type { Parts } from "./authorize";
import { decodeCallbackUses, findCallbackUse, REQUEST_ENDED } from "./confidential/callback-uses";
import { parsePermitName } from "./permit";
import { isBitSet, isNonceSpent, nonceWord } from "./permit2/nonce-bit";
import { decodePermit2Uses, SETTLED_EVENTS } from "./permit2/permit2-uses";
import { parsePermit2Name, proxyFor } from "./permit2/read-permit2";
import { AUTHORIZATION_CANCELED, AUTHORIZATION_USED, decodeUses, PERMIT_COLLECTED, TRANSFER } from "./uses";

const EVENTS = [AUTHORIZATION_USED, AUTHORIZATION_CANCELED, TRANSFER, PERMIT_COLLECTED, ...SETTLED_EVENTS];

const NEVER_USED = { used: false, block: Infinity };

/** The part of a rail that learns from the chain which authorizations were used. */
export function followUses(parts: Parts): Pick<Rail, "listen" | "findUse" | "usesBetween"> {
  const { chain, watcher } = parts;
  const { network } = chain;
  const { permitCollector } = network.contracts;
  const confidential = network.confidentialToken?.address;
  const contracts = [
    confidential,
    permitCollector,
    proxyFor(network, "exact"),
    proxyFor(network, "upto"),
  ].flatMap((address) => address ?? []);
  const filter: LogFilter = {
    address: [...allTokens(network).map((token) => token.address), ...contracts],
    topics: [confidential ? [...EVENTS, REQUEST_ENDED] : EVENTS],
  };
  // Every listener is handed the same logs.
  const usesIn = oncePer(async (logs: RpcLog[]): Promise<Use[]> => {
    const isConfidential = (log: RpcLog): boolean =>
      !!confidential && isAddressEqual(log.address, confidential);
    const plain = logs.filter((log) => !isConfidential(log));
    return [
      ...decodeUses(plain, permitCollector),
      ...(await decodePermit2Uses(chain, plain)),
      ...(confidential ? decodeCallbackUses(confidential, logs.filter(isConfidential)) : []),
    ];
  });

  return {
    listen: ({ confirmed, rewind }) =>
      watcher.subscribe({
        logs: { filter, apply: async (tx, logs, block) => confirmed(tx, await usesIn(logs), block) },
        rewind,
      }),
    findUse: async (id, block, asOf) => {
      if (id.asset === confidential) return findCallbackUse(chain, id, block, asOf);
      const state = await readUsed(parts, id);
      if (!state.used) return state.block < asOf ? "unconfirmed" : "unused";
      const { asset, payer, nonce } = id;
      const permit2Nonce = parsePermit2Name(nonce);
      const node = { ...chain, rpc: chain.pin() };
      const height = await confirmedHeight(node);
      // The proxies' events do not name the payer.
      const wanted =
        permit2Nonce === undefined ? { ...filter, topics: [EVENTS, pad(payer as Address)] } : filter;
      const uses = await usesIn(await readLogs(node, wanted, block + 1, height));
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

/** Whether an authorization is used, and at which block the node said so. */
async function readUsed(
  { chain, readState }: Parts,
  id: AuthorizationId,
): Promise<{ used: boolean; block: number }> {
  const [token, payer] = [id.asset as Address, id.payer as Address];
  const permit2Nonce = parsePermit2Name(id.nonce);
  if (permit2Nonce !== undefined) {
    const [block, word] = await readContracts(chain, [heightRead(chain), nonceWord(payer, permit2Nonce)]);
    return { used: isBitSet(word, permit2Nonce), block: Number(block) };
  }
  const permit = parsePermitName(id.nonce);
  if (!permit) {
    const known = allTokens(chain.network).find(({ address }) => address === token);
    return known?.signatures.includes("eip3009") === false
      ? NEVER_USED
      : readState({ token, payer, nonce: id.nonce as Hex });
  }
  const { permitCollector: address } = chain.network.contracts;
  if (!address) return NEVER_USED;
  const [block, digest] = await readContracts(chain, [
    heightRead(chain),
    { address, abi: collectorAbi, functionName: "collected", args: [token, payer, permit.nonce] },
  ]);
  return { used: digest === permit.digest, block: Number(block) };
}
